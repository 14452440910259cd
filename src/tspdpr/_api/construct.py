"""Build a tour by insertion with relocation as it grows, or by a classic construction."""

from __future__ import annotations

import copy

from tspdpr._api.derived import as_points
from tspdpr._api.geometry import plane_of, require_plane
from tspdpr._api.matrices import averaged
from tspdpr._api.measure import tour_length
from tspdpr._api.memory import check_fits, check_matrix_fits
from tspdpr._api.problem import Problem, ProblemLike, as_problem, metric_of, special_kind
from tspdpr._api.recipe import checked_recipe
from tspdpr._api.tour import Tour
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.construction.engines import Built, Log, build
from tspdpr._solver.construction.matching import require_matcher
from tspdpr._solver.construction.recipe import (
    METRIC_METHODS,
    Engine,
    FirstSubtour,
    Method,
    Recipe,
    Relocation,
)

_SPATIAL_BYTES_A_POINT = 250
# Points times the longest run. This many take some minutes.
_MAX_FRAGMENT_WORK = 10**9


def construct(
    problem: ProblemLike,
    method: Method = "cca",
    *,
    relocate: Relocation | None = "point",
    subtour: FirstSubtour | None = None,
    engine: Engine = "auto",
    seed: int = 0,
    max_fragment: int | None = None,
    superhull_tolerance: float | None = None,
) -> Tour:
    """Build a tour by one textbook method, without searching further.

    For a shorter tour, use `solve`. Most of these methods start with a subtour of a few points, and
    insert the others one at a time. The default is the best procedure of Gale's thesis: the method
    "cca" with dynamic point relocation (DPR). docs/methods.md explains every method.

    For points in a plane, the methods choose by unrounded straight-line distances, and only the
    final length is in the problem's metric. 3-D points, latitudes and longitudes, and symmetric
    matrices work only with "multilevel", "nearest-neighbour", "greedy", "double-mst" and
    "christofides". Other kinds of problem, and all constraints, are refused.

    Args:
        problem: A `Problem`, or an array-like with one row of coordinates for each point.
        method: The insertion methods are "cich", "chi" and "cca" from the thesis, "greatest-angle",
            "cheapest", "nearest", "farthest", "arbitrary", and "multilevel", which is the fastest.
            The classic methods build a tour without inserting. They are "nearest-neighbour",
            "greedy", "double-mst", "spacefill", "karp", and "christofides", which needs the extra
            of that name.
        relocate: What to move into the two new edges after each insertion, if that shortens the
            tour. "point" moves single points (DPR), "fragment" moves runs of consecutive points,
            "angle" chooses points by their angle, and None moves nothing. After a classic method,
            such moves are made on the finished tour until none helps.
        subtour: "hull" starts from the convex hull, and "superhull" from a hull with shallow dents.
            By default, each method has its own first subtour.
        engine: Whether to look up distances in a "matrix" or in "spatial" trees. "auto" chooses the
            faster. The tour is the same with each.
        seed: The seed for the random order of "arbitrary". No other method is random.
        max_fragment: The most points in a fragment: by default 10, or 3 for "multilevel".
        superhull_tolerance: How deep a dent in the superhull may be, as a fraction of its width.
            The default is 0.1, and 0 gives the convex hull.

    >>> tour = construct([(0, 0), (4, 3), (4, 0), (0, 3), (2, 0)])
    >>> tour.order.tolist(), tour.length, tour.method
    ([0, 4, 2, 1, 3], 14.0, 'cca+point')
    """
    recipe = checked_recipe(
        method, relocate, subtour, engine, seed, max_fragment, superhull_tolerance
    )
    return follow(recipe, as_problem(problem))[0]


def follow(recipe: Recipe, problem: Problem, log: Log | None = None) -> tuple[Tour, Built]:
    """Build the tour, for `construct` and for `trace`."""
    given, problem = problem, _without_small_asymmetry(as_points(problem))
    _check_kind(problem, recipe)
    _check_size(len(problem), recipe)
    if recipe.method == "christofides":
        require_matcher()
    plane = plane_of(problem)
    built = build(metric_of(problem) if plane is None else Metric("euclidean", plane), recipe, log)
    order = built.rows[built.order]
    length = metric_of(given).length(order) if given is problem else tour_length(given, order)
    return Tour(order, length, recipe.name, built.moves), built


def _without_small_asymmetry(problem: Problem) -> Problem:
    """A construction claims nothing, so it may decide by the mean of nearly equal directions."""
    if problem.symmetric or problem._has_missing_arcs or problem.matrix is None:
        return problem
    if (mean := averaged(problem.matrix)) is not None:
        problem = copy.copy(problem)
        problem._rows, problem._symmetric = mean, True
    return problem


def _check_kind(problem: Problem, recipe: Recipe) -> None:
    """Refuse the problems that the recipe cannot take."""
    if len(problem.fixed_edges):
        raise ValueError("construct does not honour fixed edges: use solve")
    if kind := special_kind(problem):
        raise ValueError(f"construct cannot take a problem with {kind}: use solve")
    if problem.matrix is None and metric_of(problem).places() is None:
        raise ValueError("construct cannot take vectors of more than 3 dimensions: use solve")
    if recipe.method not in METRIC_METHODS:
        require_plane(problem, recipe.name, ": use method 'multilevel', or solve")
    elif recipe.subtour is not None and len(problem) > 1:
        require_plane(problem, f"subtour {recipe.subtour!r}", ": leave subtour out")


def _check_size(count: int, recipe: Recipe) -> None:
    most = max(_MAX_FRAGMENT_WORK // max(count, 1), 50)
    if min(recipe.max_fragment, count) > most:
        raise ValueError(
            f"{count:,} points are too many for runs of {recipe.max_fragment:,}: lower "
            f"max_fragment to {most:,} or less, or use solve, which moves runs of any length"
        )
    if recipe.engine == "matrix":
        check_matrix_fits(count, "use engine 'spatial', which builds the same tour")
    elif recipe.method != "multilevel":
        check_fits(
            _SPATIAL_BYTES_A_POINT * count,
            f"{recipe.name} on {count:,} points",
            "method 'multilevel' needs half as much",
        )
