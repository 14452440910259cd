"""Branch and cut (Padberg and Rinaldi, 1991), which can pause after any solve of its LP."""

import heapq
import math
from collections.abc import Iterator

from tspdpr._kernels.base.arrays import NO_EDGES, Floats, Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.exact.branching import SIDES, Brancher
from tspdpr._solver.exact.cut_finder import CutFinder
from tspdpr._solver.exact.cutoff import cutoff_for
from tspdpr._solver.exact.cutting_planes import CuttingPlanes, Node
from tspdpr._solver.exact.edges import Edges
from tspdpr._solver.exact.lp import load_highs
from tspdpr._solver.exact.one_trees import Relaxation

# These limit the memory to a few hundred MB. Beyond the first, a new node keeps no list of cuts.
_MAX_NODES_WITH_CUTS, _MAX_OPEN_NODES = 1000, 100_000
# The tree is started again if a better tour narrows the root's gap to this share of what it was.
_RESTART_SHARE = 0.5
# The LP is scaled for its first tour, and is set up again for one that costs this share of that.
_RESCALE_SHARE = 0.01

# What the work costs, in kicks.
_KICKS_PER_LP_UNIT = 2.5e-4
_KICKS_PER_PRICED_EDGE = 1e-3
_KICKS_PER_NODE_AND_ROUND = 0.7


class BranchAndCut:
    """Looks for tours that beat a given one, always in the open node with the lowest bound.

    It starts from the `penalties` of a 1-tree, and the given `order`, whose edges that are not
    fixed have this `cost`. `alternations` are the precedence constraints that `CutFinder` takes.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        penalties: Floats,
        order: Indices,
        cost: float,
        token: StopToken,
        alternations: Indices = NO_EDGES,
    ) -> None:
        load_highs()
        self._relaxation, self._token = relaxation, token
        self._alternations = alternations
        self._earlier_kicks = 0.0
        self._set_up_lp(penalties, order, cost)
        self._plant_tree(0.0)

    @property
    def bound(self) -> float:
        """No tour is shorter than this. It stops rising at the cutoff."""
        return min(self._planes.cutoff, self._node.bound, *(node.bound for node in self._open[:1]))

    @property
    def is_complete(self) -> bool:
        return self.bound >= self._planes.cutoff

    @property
    def has_room(self) -> bool:
        return len(self._open) <= _MAX_OPEN_NODES

    @property
    def kicks(self) -> float:
        """The work done so far."""
        return (
            self._earlier_kicks
            + _KICKS_PER_LP_UNIT * self._planes.lp.work
            + _KICKS_PER_PRICED_EDGE * self._edges.work
            + _KICKS_PER_NODE_AND_ROUND * self._planes.lp.size * self._finder.rounds
        )

    def advance(self, order: Indices, cost: float) -> list[Indices]:
        """Take a step, given the best tour and its cost. Return the tours that turn up.

        They count as seen: the next cost must be no higher than theirs. After an exception the
        bound still holds, but no more steps can be taken.
        """
        if cost < self._rescale_below:
            bound, self._earlier_kicks = self.bound, self.kicks
            self._set_up_lp(self._relaxation.potentials, order, cost)
            self._plant_tree(bound)
        elif (cutoff := cutoff_for(cost, *self._unit)) < self._planes.cutoff:
            self._planes.set_best(order, cutoff)
            if cutoff < self._restart_below:
                self._plant_tree(self.bound)
        next(self._steps, None)
        found, self._planes.found = self._planes.found, []
        return found

    def _set_up_lp(self, penalties: Floats, order: Indices, cost: float) -> None:
        relaxation, token = self._relaxation, self._token
        self._edges = Edges(relaxation, cost, token)
        self._unit = self._edges.unit_of_tours()
        self._finder = CutFinder(token, self._alternations)
        planes = CuttingPlanes(relaxation, self._edges, penalties, order, self._finder, token)
        planes.set_best(order, cutoff_for(cost, *self._unit))
        self._planes, self._brancher = planes, Brancher(relaxation, planes.lp)
        self._rescale_below = _RESCALE_SHARE * cost

    def _plant_tree(self, bound: float) -> None:
        self._node = Node(bound)
        self._open: list[Node] = []
        self._restart_below = -math.inf
        self._steps = self._search()

    def _search(self) -> Iterator[None]:
        planes = self._planes
        while not self.is_complete:
            node = self._node
            if (solution := (yield from planes.raise_bound(node))) is not None:
                if not node.limits:
                    gap = planes.cutoff - node.bound
                    self._restart_below = node.bound + _RESTART_SHARE * gap
                cuts = planes.lp.cuts if len(self._open) < _MAX_NODES_WITH_CUTS else []
                if choice := self._brancher.choose(solution, node.limits, planes.cutoff):
                    for side, estimate in zip(SIDES, choice.estimates, strict=True):
                        limits = {**node.limits, choice.cut: side}
                        heapq.heappush(self._open, Node(node.bound, estimate, limits, cuts))
            self._node = heapq.heappop(self._open) if self._open else Node(math.inf)
            yield
