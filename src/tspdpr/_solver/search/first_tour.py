"""Build the first tour, by multilevel insertion or by the greedy rule."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tspdpr._kernels.base.arrays import NO_NODE, Indices, median, starting_at, unique
from tspdpr._kernels.base.links import along_paths, far_ends, links_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.candidates.graph import free_lengths
from tspdpr._kernels.construct.multilevel import multilevel
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.model import Model
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.greedy_lk import greedy_tour, nearest_path_tour

# Moving longer runs makes a shorter first tour, but no shorter a tour after Lin-Kernighan.
_MAX_FRAGMENT = 1
_NEAREST = 8
_SAMPLE_STRIDE = 16
# An edge that is this many times as long as three quarters of a tour's edges is a big-M edge.
_BIG_M_RATIO = 1000
_FIRST_POINT = np.zeros(1, np.int32)


class FirstTour(NamedTuple):
    order: Indices
    method: str
    relocations: int
    nearest: Indices  # each point's nearest neighbours, found on the way
    greedy: Indices | None = None  # the greedy tour, if it lost: it may yet end shorter


def first_tour(
    problem: Model,
    workers: Workers,
    meanwhile: Callable[[Indices], object] | None = None,
    sample_tour: Callable[[Metric, Indices], Indices] | None = None,
) -> FirstTour:
    """Build a tour by inserting points among the fixed edges, or greedily if those are many.

    `meanwhile(nearest)` gives spare threads work. `sample_tour(metric, fixed)` orders an even
    sample of the points, which insertion then fills in.
    """
    metric, dummy = problem.metric, problem.metric.size
    is_path, greedy = problem.has_dummy, None
    fixed = np.sort(problem.fixed, axis=1) if is_path else problem.fixed
    if is_path:
        # A fixed edge between the ends stands in for the dummy node.
        ends = fixed[fixed[:, 1] == dummy, 0].tolist()
        fixed = fixed[fixed[:, 1] != dummy]
        first, last = _path_ends(metric, fixed, ends)
        fixed = np.concatenate([fixed, np.array([(first, last)], np.int32)])
    if metric.groups is not None or 4 * len(fixed) > metric.size:
        order, method, relocations = greedy_tour(metric, fixed, workers), "greedy", 0
        if metric.places() is not None:
            # Hatching is best drawn to and fro. The greedy rule joins both sides at once, and
            # where they are out of step, no local move can mend it.
            is_free = is_path and not ends
            other = nearest_path_tour(metric, fixed[:-1] if is_free else fixed, workers)
            closing = metric.length(fixed[-1], False) if is_free else 0
            if metric.length(other, not is_free) < metric.length(order) - closing:
                greedy = _with_dummy(order, first, last) if is_path else order
                order, method = other, "nearest-neighbour"
                if is_free:
                    first, last = order[0], order[-1]
        nearest = nearest_neighbours(metric, _NEAREST, workers)
    else:
        method = "multilevel+point"
        if sample_tour is not None:
            sample = np.arange(0, metric.size, _SAMPLE_STRIDE, dtype=np.int32)
            sample = unique(np.append(sample, fixed))
            own = sample.searchsorted(fixed).astype(np.int32)
            subtour = sample[sample_tour(metric.take(sample), own)]
        else:
            subtour = _subtour_of_paths(metric, fixed, workers) if len(fixed) else _FIRST_POINT
        order, relocations, nearest = multilevel(
            metric, subtour, workers, _MAX_FRAGMENT, fixed, meanwhile=meanwhile
        )
        if _takes_big_m_edge(metric, order, fixed):
            other = greedy_tour(metric, fixed, workers)
            if metric.length(other) < metric.length(order):
                order, method, relocations = other, "greedy", 0
    if is_path:
        order = _with_dummy(order, first, last)
    return FirstTour(order, method, relocations, nearest, greedy)


def takes_a_sample(problem: Model) -> bool:
    """Say whether insertion builds the first tour, and can start from a small sample."""
    return problem.metric.groups is None and len(problem.fixed) * _SAMPLE_STRIDE < problem.size


def _takes_big_m_edge(metric: Metric, order: Indices, fixed: Indices) -> bool:
    """Say whether the tour takes a forbidden edge. The greedy rule avoids more of those."""
    if metric.name != "matrix" or len(fixed) > metric.size - 3:
        return False
    legs = free_lengths(metric, order, links_of(fixed, metric.size))
    # An edge between tight clusters is long too, but it is cheap beside the rest of its row.
    is_dear = legs.max() >= median(metric.values[order[legs.argmax()]])
    return bool(is_dear and legs.max() > _BIG_M_RATIO * np.sort(legs)[3 * len(legs) // 4])


def _with_dummy(order: Indices, first: int, last: int) -> Indices:
    order = starting_at(order, first)
    return np.insert(order, 1 if order[1] == last else 0, len(order))


def _subtour_of_paths(metric: Metric, fixed: Indices, workers: Workers) -> Indices:
    partners = links_of(fixed, metric.size)
    ends = np.flatnonzero((partners[:, 0] != NO_NODE) & (partners[:, 1] == NO_NODE)).astype(
        np.int32
    )
    if len(ends) > 2:
        rows, among_ends = renumbered(metric.take(ends), workers)
        ends = ends[rows[multilevel(among_ends, _FIRST_POINT, workers, _MAX_FRAGMENT)[0]]]
    return along_paths(ends, partners)


def _path_ends(metric: Metric, fixed: Indices, ends: list[int]) -> list[int]:
    """Choose any free ends far apart, as a tour cut open can be twice as long as a good path."""
    if len(ends) == 2:
        return ends
    far = far_ends(links_of(fixed, metric.size))
    everyone = np.arange(metric.size, dtype=np.int32)

    def farthest_from(point: int) -> int:
        distances = metric.between(np.full_like(everyone, point), everyone)
        distances[(far == NO_NODE) | (far == point) | (everyone == point)] = -1
        return int(distances.argmax())

    first = ends[0] if ends else farthest_from(0)
    return [first, farthest_from(first)]
