"""Choose a node set to branch on: a tour crosses its boundary either twice, or at least 4 times.

For a set of two nodes, that is the choice between using their edge and not using it.
"""

import math
from collections import defaultdict
from typing import NamedTuple, TypeAlias

import numpy as np

from tspdpr._kernels.base.arrays import Floats
from tspdpr._kernels.exact.cut import Cut, Support, subtour_cut
from tspdpr._solver.exact.lp import LinearProgramme, LPError, Solution
from tspdpr._solver.exact.one_trees import Relaxation

NodeSet: TypeAlias = frozenset[int]

SIDES = (2.0, 2.0), (4.0, math.inf)
# The candidates: this many edges, sets from the LP's cuts, and sets that did well before.
_EDGES, _SETS, _REMEMBERED = 6, 6, 3
_MAX_SCORES = 200
_ITERATIONS = 50  # of the simplex method, for each side of a candidate
# A set is a candidate only if the value on its boundary is this near 3.
_MAX_IMBALANCE = 0.7


class Choice(NamedTuple):
    cut: Cut
    estimates: list[float]  # of the LP's value on each side


class Brancher:
    """Strong branching, with each set's last score as its pseudo-cost."""

    def __init__(self, relaxation: Relaxation, lp: LinearProgramme) -> None:
        self._relaxation, self._lp = relaxation, lp
        self._fixed = {frozenset(edge) for edge in relaxation.fixed.tolist()}
        self._scores: dict[NodeSet, float] = {}

    def choose(
        self, solution: Solution, limits: dict[Cut, tuple[float, float]], cutoff: float
    ) -> Choice | None:
        """Return the best candidate, or None if the limits leave only one tour."""
        lp, support = self._lp, solution.support
        assert support is not None
        pairs = {frozenset(cut.sets()[0]): limits[cut] for cut in limits if cut.member_count == 2}
        if len(self._fixed) + list(pairs.values()).count(SIDES[0]) == lp.size:
            return None
        edges = self._edges(support, self._fixed.union(pairs))
        if not edges:
            raise LPError("the LP's solution breaks its own limits")
        sets = self._remembered(support) + self._untried(edges, _EDGES)
        sets = list(dict.fromkeys(sets + self._untried(self._sets_of_cuts(support), _SETS)))
        cuts = [subtour_cut(sorted(nodes)) for nodes in sets]
        lp.add_cuts(cuts)
        choices, gap = [], cutoff - solution.value
        for nodes, cut in zip(sets, cuts, strict=True):
            estimates = [lp.probe(cut, *side, cutoff, _ITERATIONS) for side in SIDES]
            low, high = sorted(max(each - solution.value, 1e-6 * gap, 0) for each in estimates)
            self._scores[nodes] = low ** (2 / 3) * high ** (1 / 3)
            choices.append((self._scores[nodes], Choice(cut, estimates)))
            if min(estimates) >= cutoff:
                break
        return max(choices, key=lambda choice: choice[0])[1]

    def _edges(self, support: Support, decided: set[NodeSet]) -> list[NodeSet]:
        """Return the long edges with values near a half, the best first."""
        ends, values = support.edges()
        doubts = np.minimum(values, 1 - values)
        lengths = np.sqrt(self._relaxation.lengths(ends))
        order = np.argsort(-doubts * (lengths + (1e-3 * lengths.mean() or 1)), kind="stable")
        # A solution that is a tour needs a branch only if its bound was rounded below the cutoff.
        is_tour = doubts.max() < 1e-6
        order = order if is_tour else order[doubts[order] >= 1e-6]
        edges = [edge for edge in map(frozenset, ends[order].tolist()) if edge not in decided]
        return edges[:1] if is_tour else edges

    def _sets_of_cuts(self, support: Support) -> list[NodeSet]:
        """Return the handles and the dominoes of cuts with high dual values, the best first."""
        duals: dict[NodeSet, float] = defaultdict(float)
        for cut, dual in zip(self._lp.cuts, self._lp.cut_duals.tolist(), strict=True):
            if dual > 0 and cut.domino_count:
                for nodes in cut.sets():
                    if 2 < len(nodes) < support.size - 1:
                        duals[frozenset(nodes)] += dual
        sets = list(duals)
        imbalances = _imbalances(support, sets)
        order = np.argsort((imbalances - 1) * np.sqrt(list(duals.values())), kind="stable")
        return [sets[place] for place in order if imbalances[place] < _MAX_IMBALANCE]

    def _remembered(self, support: Support) -> list[NodeSet]:
        sets = sorted(self._scores, key=self._scores.__getitem__, reverse=True)[:_MAX_SCORES]
        self._scores = {nodes: self._scores[nodes] for nodes in sets}
        places = np.flatnonzero(_imbalances(support, sets) < _MAX_IMBALANCE)
        return [sets[place] for place in places[:_REMEMBERED]]

    def _untried(self, sets: list[NodeSet], count: int) -> list[NodeSet]:
        """Return `count` of the first few sets, preferring those without a score."""
        return sorted(sets[: 3 * count], key=self._scores.__contains__)[:count]


def _imbalances(support: Support, sets: list[NodeSet]) -> Floats:
    return np.abs(support.slacks([subtour_cut(nodes) for nodes in sets]) - 1)
