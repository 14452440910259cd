"""Check the options of `construct` and `trace`."""

from tspdpr._api.checks import check_amount, check_choice, check_integer, check_seed
from tspdpr._solver.construction.recipe import (
    CLASSIC_METHODS,
    ENGINES,
    HULL_METHODS,
    METHODS,
    RELOCATIONS,
    SUBTOURS,
    Engine,
    FirstSubtour,
    Method,
    Recipe,
    Relocation,
)

# The defaults are measured in docs/methods.md.
DEFAULT_MAX_FRAGMENT = 10
MULTILEVEL_MAX_FRAGMENT = 3
DEFAULT_SUPERHULL_TOLERANCE = 0.1
_LONGEST_FRAGMENT = 2**31 - 1


def checked_recipe(
    method: Method,
    relocate: Relocation | None,
    subtour: FirstSubtour | None,
    engine: Engine,
    seed: int,
    max_fragment: int | None,
    superhull_tolerance: float | None,
) -> Recipe:
    check_choice("method", method, METHODS)
    check_choice("relocate", relocate, (None, *RELOCATIONS))
    check_choice("subtour", subtour, (None, *SUBTOURS))
    check_choice("engine", engine, ENGINES)
    if subtour is not None and method in CLASSIC_METHODS:
        raise ValueError(f"{method} inserts nothing, so it has no first subtour: leave subtour out")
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


def _checked_tolerance(value: float | None, subtour: FirstSubtour | None) -> float:
    if subtour != "superhull":
        if value is not None:
            raise ValueError(
                f"superhull_tolerance applies only to subtour 'superhull', not {subtour!r}"
            )
        return 0
    if value is None:
        return DEFAULT_SUPERHULL_TOLERANCE
    return check_amount("superhull_tolerance", value)
