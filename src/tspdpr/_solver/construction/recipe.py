"""How to build a tour: the methods and their options."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

InsertionMethod: TypeAlias = Literal[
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
ClassicMethod: TypeAlias = Literal[
    "nearest-neighbour", "greedy", "double-mst", "christofides", "spacefill", "karp"
]
Method: TypeAlias = Literal[InsertionMethod, ClassicMethod]
Relocation: TypeAlias = Literal["point", "fragment", "angle"]
FirstSubtour: TypeAlias = Literal["hull", "superhull"]
Engine: TypeAlias = Literal["auto", "matrix", "spatial"]

INSERTION_METHODS: tuple[Method, ...] = get_args(InsertionMethod)
CLASSIC_METHODS: tuple[Method, ...] = get_args(ClassicMethod)
METHODS: tuple[Method, ...] = get_args(Method)
RELOCATIONS: tuple[Relocation, ...] = get_args(Relocation)
SUBTOURS: tuple[FirstSubtour, ...] = get_args(FirstSubtour)
ENGINES: tuple[Engine, ...] = get_args(Engine)
THESIS_METHODS: tuple[Method, ...] = ("cich", "chi", "cca")
HULL_METHODS: tuple[Method, ...] = (*THESIS_METHODS, "greatest-angle")
# The methods that also take 3-D points, points on the sphere, and matrices.
METRIC_METHODS: tuple[Method, ...] = (
    "multilevel",
    "nearest-neighbour",
    "greedy",
    "double-mst",
    "christofides",
)


@dataclass(frozen=True)
class Recipe:
    """How to build a tour, with every default filled in."""

    method: Method
    relocate: Relocation | None
    subtour: FirstSubtour | None  # None only for a method whose own start is no hull
    engine: Engine
    seed: int
    max_fragment: int  # the most points that one move takes: 1 unless fragments move
    superhull_tolerance: float  # 0 for the plain hull

    @property
    def name(self) -> str:
        """Return a name such as "cca+point".

        A first subtour other than the usual one is named first.
        """
        is_own_start = self.subtour == "hull" and self.method in HULL_METHODS
        parts = (None if is_own_start else self.subtour, self.method, self.relocate)
        return "+".join(filter(None, parts))

    @property
    def suits_matrix_engine(self) -> bool:
        return self.method in THESIS_METHODS and self.relocate in (None, "point")
