"""The cutting-plane method: solve the LP, add violated cuts and promising edges, and repeat."""

import math
from collections.abc import Generator
from dataclasses import dataclass, field

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices, edges_of
from tspdpr._kernels.base.links import links_of, order_of
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.cut import Cut, Support
from tspdpr._kernels.exact.pricing import Duals, spread_out
from tspdpr._solver.exact.cut_finder import CutFinder
from tspdpr._solver.exact.edges import Edges
from tspdpr._solver.exact.lp import LinearProgramme, LPError, Solution
from tspdpr._solver.exact.one_trees import Relaxation

_FIRST_NEIGHBOURS = 6
# A cut leaves the LP after this many solves in which it is not binding. So does an edge that is
# unused, if its reduced cost is above a typical cost.
_CUT_AGE, _EDGE_AGE = 3, 10
# Cutting has stalled if this many rounds close less than this share of the gap that is left.
_STALL_AT_ROOT, _STALL_BELOW_ROOT = (5, 0.03), (2, 0.1)
# Pricing is put off by a round for each of this many edges a node, up to a limit.
_EDGES_PER_ROUND, _MAX_UNPRICED_ROUNDS = 50, 8
# It is put off for less while the missing edges cost the bound over this share of the gap.
_PROMPT_ROUNDS, _LACKING_SHARE = 2, 0.2
_NEW_EDGES_PER_NODE = 2
# Edges are eliminated again when the gap has fallen to this share of what it was.
_NARROWER = 0.7


@dataclass(order=True)
class Node:
    """A node of the search tree: the tours within the `limits` on some subtour constraints."""

    bound: float
    estimate: float = 0.0  # of its LP's value, which decides between nodes with the same bound
    limits: dict[Cut, tuple[float, float]] = field(default_factory=dict, compare=False)
    cuts: list[Cut] = field(default_factory=list, compare=False)  # binding for its parent


class CuttingPlanes:
    """Raises the bounds of nodes. Tours that cost `cutoff` or more are of no interest.

    A better tour may be set at any pause. The tours that turn up are put in `found`.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        edges: Edges,
        penalties: Floats,
        order: Indices,
        finder: CutFinder,
        token: StopToken,
    ) -> None:
        self._relaxation, self._edges, self._finder = relaxation, edges, finder
        self.set_best(order, math.inf)
        self.found: list[Indices] = []
        near, least = edges.cheapest(penalties, _FIRST_NEIGHBOURS)
        potentials = least / 2 - penalties
        tour = np.sort(edges_of(order), axis=1)
        # The first tour's edges stay in the LP, so that the root always has a solution.
        self._kept_keys = edges.keys(tour)
        free = tour[~np.isin(self._kept_keys, edges.keys(relaxation.fixed))]
        lengths = relaxation.lengths(free)
        reduced = np.abs(lengths - potentials[free].sum(axis=1))
        self._typical = max(float(reduced.mean()), 1e-9 * float(lengths.mean())) or 1.0
        self.lp = LinearProgramme(potentials, self._typical, token)
        self.lp.add_edges(relaxation.fixed, np.zeros(len(relaxation.fixed)), are_fixed=True)
        self._add_edges(np.concatenate([free, near]))
        self._limited: list[Cut] = []
        self._lacks_edges = False
        # The duals with the best bound on all tours, that bound, and the gap when last used.
        self._root_duals: Duals | None = None
        self._root_bound, self._eliminated_at = -math.inf, math.inf

    def set_best(self, order: Indices, cutoff: float) -> None:
        """Take note of the best tour, and of the bound that would prove it optimal."""
        self._best_tour = Support(len(order), edges_of(order), np.ones(len(order)))
        self.cutoff = cutoff

    def raise_bound(self, node: Node) -> Generator[None, None, Solution | None]:
        """Cut until progress stalls, with a pause after each round.

        Return the LP's last solution, or None if the node's bound has reached the cutoff.
        """
        lp, is_root = self.lp, not node.limits
        self._enter(node)
        values: list[float] = []
        unpriced, stops_early = 0, True
        while node.bound < self.cutoff:
            self._eliminate_edges()
            solution = lp.solve(self.cutoff if stops_early else math.inf)
            values.append(solution.value)
            cuts = self._separate(solution, is_root)
            support = solution.support
            is_integral = support is not None and support.edge_count == lp.size
            is_last = not cuts or (not is_integral and self._has_stalled(values, is_root))
            unpriced += 1
            delay = min(self._edges.count / (_EDGES_PER_ROUND * lp.size), _MAX_UNPRICED_ROUNDS)
            wanted = lp.ends[:0]
            if is_last or unpriced >= (min(delay, _PROMPT_ROUNDS) if self._lacks_edges else delay):
                wanted, unpriced = self._price(node, solution, is_final=not cuts), 0
            if node.bound >= self.cutoff:
                break
            if support is not None:
                # While the value stands still, less and less is removed, which prevents cycling.
                patience = len(values) - 1 - int(np.argmax(values))
                self._finder.retire(lp.remove_idle_cuts(patience + (1 if is_last else _CUT_AGE)))
                if not unpriced:
                    self._remove_edges(solution, patience + _EDGE_AGE)
            has_new_edges = self._add_edges(wanted, lp.size // 2)
            if support is None and not (has_new_edges or stops_early):
                raise LPError("the dual values do not confirm that the LP is infeasible")
            stops_early = support is not None or has_new_edges
            if support is not None and is_last and not has_new_edges:
                self._finder.retire(cuts)
                yield
                return solution if node.bound < self.cutoff else None
            lp.add_cuts(cuts)
            yield
        return None

    def _enter(self, node: Node) -> None:
        lp = self.lp
        for cut in self._limited:
            lp.restrict(cut, cut.least, math.inf)
        present = set(lp.cuts)
        missing = [cut for cut in dict.fromkeys([*node.limits, *node.cuts]) if cut not in present]
        self._finder.withdraw(missing)
        lp.add_cuts(missing)
        for cut, (lower, upper) in node.limits.items():
            lp.restrict(cut, lower, upper)
        self._limited = list(node.limits)

    def _separate(self, solution: Solution, is_root: bool) -> list[Cut]:
        """Return violated cuts. If there are none and the solution is a tour, note it."""
        if (support := solution.support) is None:
            return []
        is_integral = support.edge_count == support.size
        if solution.value >= self.cutoff and not is_integral:
            return []
        cuts = self._finder.find(support, self.lp.cuts, is_thorough=is_root)
        self._best_tour.assert_satisfies(cuts)
        if is_integral and not cuts:
            order = order_of(links_of(support.edges()[0], support.size))
            self.found += [] if order is None else [order]
        return cuts

    def _has_stalled(self, values: list[float], is_root: bool) -> bool:
        rounds, share = _STALL_AT_ROOT if is_root else _STALL_BELOW_ROOT
        if len(values) <= rounds:
            return False
        gain, gap = values[-1] - values[-1 - rounds], self.cutoff - values[-1]
        # A value that has fallen shows that new edges have changed the LP.
        return -1e-3 * gap <= gain < share * gap

    def _price(self, node: Node, solution: Solution, is_final: bool) -> Indices:
        """Raise the node's bound by the solution's duals, and return the edges that it lacks."""
        bound, wanted = self._edges.price(solution.duals, 3 * self.lp.size)
        node.bound = max(node.bound, bound)
        if not node.limits and bound > self._root_bound:
            self._root_duals, self._root_bound = solution.duals, bound
        shortfall, gap = solution.value - bound, self.cutoff - solution.value
        self._lacks_edges = shortfall > _LACKING_SHARE * gap
        is_negligible = shortfall <= 0.01 * gap
        return wanted[:0] if is_negligible and not is_final else wanted

    def _eliminate_edges(self) -> None:
        gap = self.cutoff - self._root_bound
        if self._root_duals is not None and gap < _NARROWER * self._eliminated_at:
            self._edges.eliminate(self._root_duals, self._root_bound, self.cutoff)
            self._eliminated_at = gap

    def _remove_edges(self, solution: Solution, age: int) -> None:
        ends = self.lp.ends
        reduced = solution.duals.reduced_costs(ends, self._relaxation.lengths(ends), math.inf)
        gap = max(self.cutoff - solution.value, 1e-6 * self._typical)
        is_dear = reduced > min(gap, self._typical)
        self.lp.remove_edges(is_dear & ~np.isin(self._edges.keys(ends), self._kept_keys), age)

    def _add_edges(self, ends: Indices, limit: int | None = None) -> bool:
        """Add the first of these edges that the LP lacks, and say whether there were any."""
        if len(ends):
            keys = self._edges.keys(ends)
            places = np.sort(np.unique(keys, return_index=True)[1])
            ends = ends[places[~np.isin(keys[places], self._edges.keys(self.lp.ends))]]
        if limit is not None:
            ends = spread_out(ends, self.lp.size, _NEW_EDGES_PER_NODE)[:limit]
        if len(ends):
            self.lp.add_edges(ends, self._relaxation.lengths(ends))
        return len(ends) > 0
