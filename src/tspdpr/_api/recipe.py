"""The options of `construct` and `trace`, checked."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from tspdpr._api.checks import check_amount, check_choice, check_integer, check_seed

Method: TypeAlias = Literal[
    "cich",
    "chi",
    "cca",
    "greatest-angle",
    "cheapest",
    "nearest",
    "farthest",
    "arbitrary",
    "multilevel",
]
Relocation: TypeAlias = Literal["point", "fragment", "angle"]
Subtour: TypeAlias = Literal["hull", "superhull"]
Engine: TypeAlias = Literal["auto", "matrix", "spatial"]

METHODS: tuple[Method, ...] = get_args(Method)
RELOCATIONS: tuple[Relocation, ...] = get_args(Relocation)
SUBTOURS: tuple[Subtour, ...] = get_args(Subtour)
ENGINES: tuple[Engine, ...] = get_args(Engine)
THESIS_METHODS: tuple[Method, ...] = ("cich", "chi", "cca")
HULL_METHODS: tuple[Method, ...] = (*THESIS_METHODS, "greatest-angle")

# The defaults are measured in docs/methods.md.
DEFAULT_MAX_FRAGMENT = 10
MULTILEVEL_MAX_FRAGMENT = 3
DEFAULT_SUPERHULL_TOLERANCE = 0.1
_LONGEST_FRAGMENT = 2**31 - 1


@dataclass(frozen=True)
class Recipe:
    """How to build a tour, with every default filled in."""

    method: Method
    relocate: Relocation | None
    subtour: Subtour | None  # None only for a method whose own start is no hull
    engine: Engine
    seed: int
    max_fragment: int  # the most points that one move takes: 1 unless fragments move
    superhull_tolerance: float  # 0 for the plain hull

    @property
    def name(self) -> str:
        """Such as "cca+point"; a start other than the method's own comes first."""
        is_own_start = self.subtour == "hull" and self.method in HULL_METHODS
        parts = (None if is_own_start else self.subtour, self.method, self.relocate)
        return "+".join(filter(None, parts))

    @property
    def suits_matrix_engine(self) -> bool:
        return self.method in THESIS_METHODS and self.relocate in (None, "point")


def checked_recipe(
    method: Method,
    relocate: Relocation | None,
    subtour: Subtour | None,
    engine: Engine,
    seed: int,
    max_fragment: int | None,
    superhull_tolerance: float | None,
) -> Recipe:
    check_choice("method", method, METHODS)
    check_choice("relocate", relocate, (None, *RELOCATIONS))
    check_choice("subtour", subtour, (None, *SUBTOURS))
    check_choice("engine", engine, ENGINES)
    recipe = Recipe(
        method,
        relocate,
        subtour or ("hull" if method in HULL_METHODS else None),
        engine,
        check_seed(seed),
        _checked_max_fragment(max_fragment, method, relocate),
        _checked_tolerance(superhull_tolerance, subtour),
    )
    if engine == "matrix" and not recipe.suits_matrix_engine:
        raise ValueError(
            f"the matrix engine serves only cich, chi and cca, with point relocation or none: "
            f"use engine 'auto' or 'spatial' for {recipe.name}"
        )
    return recipe


def _checked_max_fragment(value: int | None, method: Method, relocate: Relocation | None) -> int:
    if relocate != "fragment":
        if value is not None:
            raise ValueError(f"max_fragment applies only to relocate 'fragment', not {relocate!r}")
        return 1
    if value is None:
        return MULTILEVEL_MAX_FRAGMENT if method == "multilevel" else DEFAULT_MAX_FRAGMENT
    return check_integer("max_fragment", value, least=1, most=_LONGEST_FRAGMENT)


def _checked_tolerance(value: float | None, subtour: Subtour | None) -> float:
    if subtour != "superhull":
        if value is not None:
            raise ValueError(
                f"superhull_tolerance applies only to subtour 'superhull', not {subtour!r}"
            )
        return 0
    if value is None:
        return DEFAULT_SUPERHULL_TOLERANCE
    return check_amount("superhull_tolerance", value)
