"""Lin-Kernighan from a greedy tour, which ends shorter than from any other start."""

import numpy as np

from tspdpr._kernels.base.arrays import NO_NODE, Floats, Indices
from tspdpr._kernels.base.links import along_paths, far_ends, links_of, order_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.construct.candidate_matching import candidate_matching
from tspdpr._kernels.construct.greedy import greedy_edges, nearest_neighbour_tour
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._kernels.lk.array_tour import ArrayTour
from tspdpr._kernels.lk.lin_kernighan import LinKernighan
from tspdpr._solver.exact.ascent import node_penalties
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.group_candidates import without_joins
from tspdpr._solver.search.subproblem import Subproblem


class GreedyLk:
    """Makes local optima of one subproblem, on any thread. More than two edges must be free."""

    def __init__(
        self,
        subproblem: Subproblem,
        noise: float,
        token: StopToken,
        penalties: Floats | None = None,
        *,
        is_thorough: bool = False,
    ) -> None:
        self._is_thorough = is_thorough
        self._subproblem, self._graph = subproblem, subproblem.graph(penalties)
        self._noise, self._token, self._penalties = noise, token, penalties
        self._matched_on = without_joins(subproblem.metric, subproblem.candidates)
        self._kept = subproblem.fixed
        if subproblem.has_dummy:
            # A path starts out with the ends that it has.
            place = int(subproblem.order.argmax())
            ties = subproblem.order.take([[place - 1, place], [place + 1, place]], mode="wrap")
            is_real = self._kept.max(axis=1) < subproblem.metric.size
            self._kept = np.concatenate([self._kept[is_real], ties])
        self._far = far_ends(links_of(self._kept, subproblem.size))

    def order(self, seed: int) -> Indices:
        metric, far = self._subproblem.metric, self._far.copy()
        matched = candidate_matching(
            *self._matched_on, far, self._penalties, self._noise, seed, self._token
        )
        edges = np.concatenate([self._kept, matched])
        tour = ArrayTour(self._graph, _completed(metric, edges, far, Workers(self._token)))
        search = LinKernighan(tour, self._token)
        if self._is_thorough:
            search.deepen()
        search.run(np.arange(len(far), dtype=np.int32))
        return tour.order()


def penalties_for(subproblem: Subproblem, steps: int, token: StopToken) -> Floats:
    """Return node penalties, none negative, under which the search finds more optimal edges."""
    metric, table = without_joins(subproblem.metric, subproblem.candidates)
    penalties = node_penalties(metric, table, steps, token, subproblem.order, subproblem.fixed)
    penalties -= penalties.min()
    return penalties


def greedy_tour(metric: Metric, fixed: Indices, workers: Workers) -> Indices:
    """Return the greedy tour through these fixed edges. The points must be in k-d order."""
    return _completed(metric, fixed, far_ends(links_of(fixed, metric.size)), workers)


def nearest_path_tour(metric: Metric, fixed: Indices, workers: Workers) -> Indices:
    """Return the nearest-neighbour tour, which follows each path of fixed edges to its end."""
    partners = links_of(fixed, metric.size)
    ends, among, others = _loose_ends(metric, far_ends(partners), workers)
    ranks = np.arange(len(ends), dtype=np.int32)
    return along_paths(ends[nearest_neighbour_tour(among, ranks, workers.token, others)], partners)


def _completed(metric: Metric, edges: Indices, far: Indices, workers: Workers) -> Indices:
    """Join the paths of these edges greedily into a tour. `far` pairs the paths' ends."""
    ends, among, others = _loose_ends(metric, far, workers)
    joins = ends[greedy_edges(among, np.arange(len(ends), dtype=np.int32), workers.token, others)]
    order = order_of(links_of(np.concatenate([edges, joins]), len(far)))
    assert order is not None
    return order


def _loose_ends(metric: Metric, far: Indices, workers: Workers) -> tuple[Indices, Metric, Indices]:
    """Return the paths' ends in k-d order, the metric among them, and `far` in their numbers."""
    ends = np.flatnonzero(far != NO_NODE).astype(np.int32)
    among = metric.take(ends) if len(ends) < metric.size else metric
    if (places := among.places()) is not None:
        among = Metric("euclidean", places)
    rows, among = renumbered(among, workers)
    ends, numbers = ends[rows], np.empty(metric.size, np.int32)
    numbers[ends] = np.arange(len(ends), dtype=np.int32)
    return ends, among, numbers[far[ends]]
