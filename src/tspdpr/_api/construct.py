"""Build a tour by insertion, with relocation as it grows."""

from __future__ import annotations

from tspdpr._api.engines import build
from tspdpr._api.problem import ProblemLike, as_problem
from tspdpr._api.recipe import Engine, Method, Relocation, Subtour, checked_recipe
from tspdpr._api.tour import Tour


def construct(
    problem: ProblemLike,
    method: Method = "cca",
    *,
    relocate: Relocation | None = "point",
    subtour: Subtour | None = None,
    engine: Engine = "auto",
    seed: int = 0,
    max_fragment: int | None = None,
    superhull_tolerance: float | None = None,
) -> Tour:
    """Grow a first subtour into a tour, one point at a time. The default is Gale's CCA with DPR.

    On planar points it decides by real Euclidean distances, and reports the length in the
    problem's metric. Only "multilevel" serves problems that have no plane.

    Args:
        problem: A `Problem`, or an (n, 2) array-like of points.
        method: Which point goes in next. "cich", "chi" and "cca" are the thesis's own;
            "greatest-angle", "cheapest", "nearest", "farthest" and "arbitrary" are the other
            classic rules; "multilevel" is the fastest, and the best on large inputs.
        relocate: What moves into the new edges after each insertion. "point" is the thesis's
            DPR, "fragment" moves runs of points, "angle" picks points by angle, and None is
            plain insertion.
        subtour: Start from the "hull" or the "superhull". None is the method's own start.
        engine: "matrix", "spatial", or "auto" for the faster. It never changes the tour.
        seed: Decides the order of "arbitrary"; no other method is random.
        max_fragment: The most points in a run: by default 10, or 3 for "multilevel".
        superhull_tolerance: How deep a dent the superhull keeps, as a share of the chord across
            it: by default 0.1. Zero gives the hull.

    >>> tour = construct([(0, 0), (4, 3), (4, 0), (0, 3), (2, 0)])
    >>> tour.order.tolist(), tour.length, tour.method
    ([0, 4, 2, 1, 3], 14.0, 'cca+point')
    """
    recipe = checked_recipe(
        method, relocate, subtour, engine, seed, max_fragment, superhull_tolerance
    )
    problem = as_problem(problem)
    return build(problem, recipe).tour(problem, recipe)
