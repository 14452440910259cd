"""The linear programme of branch and cut, which HiGHS solves.

It has a column for each of a few edges, a degree equation for each node, and a row for each cut.
Nothing here is trusted: `Duals` turns whatever dual values come back into a true bound.
"""

import math
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from tspdpr._extras import require
from tspdpr._kernels.base.arrays import NO_EDGES, Flags, Floats, Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.cut import Cut, Support
from tspdpr._kernels.exact.pricing import Duals
from tspdpr._kernels.exact.rows import sparse_rows

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "dual_feasibility_tolerance": 1e-10,
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex, which is quick to set up after a change
}
# The LP's costs are scaled so that a typical one is this, and are capped.
_TYPICAL_COST, _MAX_COST = 1e3, 1e12
_ZERO = 1e-7
# HiGHS returns after this many iterations times nonzeros, about 0.1 s, so that it can be stopped.
_WORK_PER_RUN = 5e7
_MAX_ITERATIONS_PER_ROW = 200


def load_highs() -> Any:
    return require("highspy", "a gap this small, which takes branch and cut")


class LPError(Exception):
    """HiGHS could not solve the LP."""


class Solution(NamedTuple):
    value: float
    support: Support | None  # None if the LP was found to reach the cutoff before it was solved
    duals: Duals


class LinearProgramme:
    """The `potentials` are taken off the costs at each node, which leaves costs near `typical`."""

    def __init__(self, potentials: Floats, typical: float, token: StopToken) -> None:
        highspy = load_highs()
        self._highs: Any = highspy.Highs()
        self._status, self._error = highspy.HighsModelStatus, highspy.HighsStatus.kError
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self.size, self._token = len(potentials), token
        self._potentials, self._offset = potentials, 2 * math.fsum(potentials)
        self._unit = typical / _TYPICAL_COST
        self.ends = NO_EDGES
        self.cuts: list[Cut] = []
        # By cut: its two bounds, what its multipliers took off them, for how many solves it has
        # not been binding, and its last dual value.
        self._rows = np.empty((0, 5))
        self._idle_edges = np.empty(0)  # by edge: for how many solves it has been 0
        self._graph = Support(self.size, NO_EDGES, np.empty(0))
        self.work = 0.0  # iterations times nonzeros, and the like for each run's set-up
        twos, starts = np.full(self.size, 2.0), np.zeros(self.size, np.int32)
        self._check(self._highs.addRows(self.size, twos, twos, 0, starts, starts[:0], twos[:0]))

    @property
    def cut_duals(self) -> Floats:
        return self._rows[:, 4]

    def add_edges(self, ends: Indices, costs: Floats, are_fixed: bool = False) -> None:
        count = len(ends)
        graph = Support(self.size, ends, costs)
        starts, edges, values, _ = sparse_rows(self.cuts, graph, False)
        rows = np.repeat(self.size + np.arange(len(self.cuts)), np.diff(starts))
        rows = np.concatenate([ends.ravel(), rows])
        edges = np.concatenate([np.arange(2 * count) // 2, edges])
        values = np.concatenate([np.ones(2 * count), values])
        order = np.argsort(edges, kind="stable")
        starts = np.searchsorted(edges[order], np.arange(count)).astype(np.int32)
        reduced = costs - self._potentials[ends].sum(axis=1)
        scaled = np.clip(reduced, -_MAX_COST * self._unit, _MAX_COST * self._unit) / self._unit
        bounds = np.full(count, float(are_fixed)), np.ones(count)
        entries = len(order), starts, rows[order].astype(np.int32), values[order]
        self._check(self._highs.addCols(count, scaled, *bounds, *entries))
        self._idle_edges = np.concatenate([self._idle_edges, np.zeros(count)])
        self._set_ends(np.concatenate([self.ends, ends]))

    def remove_edges(self, is_unwanted: Flags, min_idle: int) -> None:
        """Remove those of these edges that have been 0 for more than so many solves.

        Their reduced costs must be positive, so that they are not in the basis.
        """
        is_unwanted = is_unwanted & (self._idle_edges > min_idle)
        if is_unwanted.any():
            columns = np.flatnonzero(is_unwanted).astype(np.int32)
            self._check(self._highs.deleteCols(len(columns), columns))
            self._idle_edges = self._idle_edges[~is_unwanted]
            self._set_ends(self.ends[~is_unwanted])

    def add_cuts(self, cuts: list[Cut]) -> None:
        if not cuts:
            return
        starts, edges, values, offsets = sparse_rows(cuts, self._graph, True)
        rows = np.zeros((len(cuts), 5))
        rows[:, 0], rows[:, 1], rows[:, 2] = [cut.least for cut in cuts], math.inf, offsets
        bounds = rows[:, 0] - offsets, rows[:, 1].copy()
        self._check(self._highs.addRows(len(cuts), *bounds, len(edges), starts[:-1], edges, values))
        self.cuts = self.cuts + cuts
        self._rows = np.concatenate([self._rows, rows])

    def remove_idle_cuts(self, min_idle: int) -> list[Cut]:
        """Remove and return the cuts that have not been binding for so many solves."""
        lower, upper, _, idle, _ = self._rows.T
        is_idle = (idle >= min_idle) & self._are_basic()
        is_idle &= (upper == math.inf) & (lower == [cut.least for cut in self.cuts])
        removed = list(compress(self.cuts, is_idle))
        if removed:
            rows = (self.size + np.flatnonzero(is_idle)).astype(np.int32)
            self._check(self._highs.deleteRows(len(rows), rows))
            self.cuts, self._rows = list(compress(self.cuts, ~is_idle)), self._rows[~is_idle]
        return removed

    def restrict(self, cut: Cut, lower: float, upper: float) -> None:
        """Set the bounds of a subtour constraint that is in the LP."""
        row = self.cuts.index(cut)
        self._rows[row, :2] = lower, upper
        offset = self._rows[row, 2]
        self._check(self._highs.changeRowBounds(self.size + row, lower - offset, upper - offset))

    def solve(self, cutoff: float) -> Solution:
        """Solve the LP, or stop when its value is seen to pass the cutoff."""
        try:
            return self._solve(cutoff)
        except LPError:
            # Numerical trouble usually goes with the basis.
            self._highs.clearSolver()
            return self._solve(cutoff)

    def _solve(self, cutoff: float) -> Solution:
        status = self._run(cutoff, _MAX_ITERATIONS_PER_ROW * (self.size + len(self.cuts)))
        if status == self._status.kInfeasible:
            return Solution(math.inf, None, self._duals_along_ray())
        if status not in (self._status.kOptimal, self._status.kObjectiveBound):
            raise LPError(f"HiGHS ended with the status {status.name}")
        solution = self._highs.getSolution()
        duals = np.array(solution.row_dual)
        self._rows[:, 3] = np.where(np.abs(duals[self.size :]) > _ZERO, 0, self._rows[:, 3] + 1)
        self._rows[:, 4] = duals[self.size :]
        support = None
        if status == self._status.kOptimal:
            values = np.array(solution.col_value)
            is_used = values > _ZERO
            self._idle_edges = np.where(is_used, 0, self._idle_edges + 1)
            support = Support(self.size, self.ends[is_used], values[is_used])
        return Solution(self._value(), support, self._duals(duals))

    def probe(self, cut: Cut, lower: float, upper: float, cutoff: float, iterations: int) -> float:
        """Estimate the LP's value with other bounds on a subtour constraint, and undo them."""
        basis = self._highs.getBasis()
        self.restrict(cut, lower, upper)
        status = self._run(cutoff, iterations)
        value = cutoff if status == self._status.kInfeasible else min(self._value(), cutoff)
        self.restrict(cut, cut.least, math.inf)
        # If HiGHS refuses the basis, it goes on from the one that it has.
        self._highs.setBasis(basis)
        return value

    def _run(self, cutoff: float, iterations: int) -> Any:
        highs, nonzeros = self._highs, self._highs.getNumNz()
        # A little over, so that rounding leaves the true bound at the cutoff too.
        highs.setOptionValue("objective_bound", (cutoff - self._offset) / self._unit + 1e-2)
        while True:
            self._token.raise_if_over()
            allowed = min(iterations, max(int(_WORK_PER_RUN / (nonzeros + 1)), 50))
            highs.setOptionValue("simplex_iteration_limit", allowed)
            highs.run()
            taken = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
            self.work += (taken + 30) * nonzeros
            iterations -= allowed
            status = highs.getModelStatus()
            if status != self._status.kIterationLimit or not iterations:
                return status

    def _value(self) -> float:
        return float(self._highs.getObjectiveValue() * self._unit + self._offset)

    def _duals(self, scaled: Floats) -> Duals:
        values = scaled * self._unit
        if len(values) != self.size + len(self.cuts) or not np.isfinite(values).all():
            raise LPError("HiGHS gave no dual values")
        lower, upper = self._rows[:, 0], self._rows[:, 1]
        of_cuts = values[self.size :]
        counts = (of_cuts > 0) | (of_cuts < 0) & (upper < math.inf)
        sides = np.where(of_cuts > 0, lower, upper)[counts]
        of_nodes = values[: self.size] + self._potentials
        return Duals(of_nodes, list(compress(self.cuts, counts)), of_cuts[counts], sides)

    def _duals_along_ray(self) -> Duals:
        """Far along a ray that shows the LP to be infeasible, the bound is as high as is needed."""
        _, has_ray, ray = self._highs.getDualRay()
        if not has_ray:
            raise LPError("HiGHS found the LP infeasible, and gave no reason")
        return self._duals(ray * (_MAX_COST / np.abs(ray).max()))

    def _are_basic(self) -> Flags:
        """Say for each cut whether its slack is basic, so that the basis survives its removal."""
        is_basic = np.zeros(self.size + len(self.cuts), np.bool_)
        status, basic = self._highs.getBasicVariables()
        self._check(status)
        is_basic[-1 - basic[basic < 0]] = True
        return is_basic[self.size :]

    def _set_ends(self, ends: Indices) -> None:
        self.ends, self._graph = ends, Support(self.size, ends, np.zeros(len(ends)))

    def _check(self, status: Any) -> None:
        if status == self._error:
            raise LPError("HiGHS refused a change to the LP")
