"""The ever dearer stages by which a search with a `gap` raises its bound."""

import math
from bisect import bisect_left
from collections.abc import Iterator

from tspdpr._solver.exact.branch_and_bound import MAX_NODES
from tspdpr._solver.exact.lower_bound import lower_bound_of
from tspdpr._solver.exact.lp import LPError
from tspdpr._solver.exact.prover import Prover, ascent_kicks, tree_kicks
from tspdpr._solver.incumbent import Incumbent
from tspdpr._solver.model import Feature
from tspdpr._solver.reduce.chain import UnsupportedError
from tspdpr._solver.runtime.run import Run

# The first ascent takes this many steps divided by the nodes, within these limits.
_FIRST_ASCENT_WORK, _MIN_STEPS, _MAX_STEPS = 400_000, 20, 100
# Each further ascent is this many times as long, and gains about this share of the last one's gain.
_ASCENT_GROWTH, _NEXT_GAIN = 4, 0.03
_LONGEST_ASCENT = 1500
# Tight clusters need a long ascent. It goes on while the gap is this many spacings a node.
_FAR_GAP = 0.1
_TREES_PER_STEP = 0.3
_MAX_CUTTING_NODES = 20_000
# Cuts are expected to raise the bound by this share, for this many kicks a node.
_GAIN_BY_CUTS, _CUTTING_KICKS_PER_NODE = 0.005, 60
# Branching on 1-trees goes first, for this many kicks, if the gap is no wider than this.
_QUICK_KICKS, _QUICK_GAP_IN_SPACINGS = 500, 1.5
# With no budget, a method that is unlikely ever to finish stops after this many kicks.
_KICKS_WITHOUT_CUTS, _KICKS_ON_RINGS = 200_000, 2_000_000
_KICKS_PER_TURN = 200


class BoundStages:
    """Raises the incumbent's bound a step at a time, and charges the work to the budget."""

    def __init__(self, best: Incumbent, run: Run) -> None:
        self._best, self._run, self._budget = best, run, run.budget
        self._prover: Prover | None = None
        self._steps = self._stages()
        self.kicks = 0.0
        # What the next step is expected to gain for each kick. It is None after the last step.
        self.rate: float | None = math.inf
        # Why branch and cut could not run, if HiGHS is missing.
        self.missing_extra: ImportError | None = None

    def look(self) -> None:
        """Take note of the incumbent's route, which a search may have improved."""
        if self._prover is not None:
            self._prover.look()

    def advance(self) -> None:
        try:
            self.rate = next(self._steps, None)
        except (LPError, FloatingPointError, MemoryError):
            # What has been proven so far still holds.
            self.rate = None
            self._prover = None

    def _stages(self) -> Iterator[float]:
        model = self._best.model
        try:
            prover = self._prover = Prover(self._best, self._run, uses_rings=True)
        except UnsupportedError:
            prover = None
        self._spend(tree_kicks(model))
        yield math.inf
        is_special = model.is_ordered or Feature.CHOICES in model.features
        if prover is None or is_special or not prover.carries_bounds:
            with self._run.part(seconds=self._budget.seconds_left / 2) as part:
                self._best.raise_bound(lower_bound_of(model, part))
            self._spend(ascent_kicks(model, _TREES_PER_STEP * 4 * _MAX_STEPS))
            yield math.inf
        if prover is not None:
            yield from self._ascents(prover)
            yield from self._trees(prover)

    def _ascents(self, prover: Prover) -> Iterator[float]:
        steps = min(max(_FIRST_ASCENT_WORK // prover.size, _MIN_STEPS), _MAX_STEPS)
        last = _MAX_STEPS if prover.size <= _MAX_CUTTING_NODES else _LONGEST_ASCENT
        while True:
            before, kicks = prover.bound, ascent_kicks(self._best.model, _TREES_PER_STEP * steps)
            prover.ascend(steps, self._budget.seconds_left / 2)
            self._spend(kicks)
            is_far = prover.size > MAX_NODES and prover.gap_in_spacings > _FAR_GAP * prover.size
            if steps >= (_LONGEST_ASCENT if is_far else last):
                return
            steps *= _ASCENT_GROWTH
            yield _NEXT_GAIN * (prover.bound - before) / (_ASCENT_GROWTH * kicks)

    def _trees(self, prover: Prover) -> Iterator[float]:
        if prover.size > _MAX_CUTTING_NODES:
            return
        cutting_kicks = _CUTTING_KICKS_PER_NODE * prover.size
        promise = _GAIN_BY_CUTS * prover.bound / cutting_kicks
        yield promise
        can_use_trees = prover.size <= MAX_NODES and not prover.has_precedence
        if can_use_trees and prover.gap_in_spacings <= _QUICK_GAP_IN_SPACINGS:
            prover.start_branch_and_bound()
            yield from self._branch(prover, _QUICK_KICKS, promise, _QUICK_KICKS)
        model, is_limited = self._best.model, self._budget.is_limited
        try:
            prover.start_branch_and_cut()
            has_rings = prover.has_precedence or Feature.CHOICES in model.features
            max_kicks = _KICKS_ON_RINGS if has_rings and not is_limited else math.inf
        except ImportError as error:
            self.missing_extra = error
            if not can_use_trees or prover.gap_in_spacings == math.inf:
                return
            if prover.tree is None:
                prover.start_branch_and_bound()
            max_kicks = math.inf if is_limited else _KICKS_WITHOUT_CUTS
        yield from self._branch(prover, max_kicks, promise, cutting_kicks)

    def _branch(
        self, prover: Prover, max_kicks: float, promise: float, trial_kicks: float
    ) -> Iterator[float]:
        """The rate is as promised during a trial, and then that of the work's second half."""
        tree = prover.tree
        assert tree is not None
        kicks, bounds = [0.0], [prover.bound]
        while tree.has_room and tree.kicks < max_kicks:
            try:
                while not tree.is_complete and tree.kicks < kicks[-1] + _KICKS_PER_TURN:
                    self._run.token.raise_if_over()
                    prover.branch()
            finally:
                prover.publish()
                self._spend(tree.kicks - kicks[-1])
            kicks.append(tree.kicks)
            bounds.append(prover.bound)
            half = max(bisect_left(kicks, kicks[-1] / 2) - 1, 0)
            del kicks[:half], bounds[:half]
            rate = (bounds[-1] - bounds[0]) / max(kicks[-1] - kicks[0], 1)
            yield max(rate, promise) if tree.kicks < trial_kicks else rate

    def _spend(self, kicks: float) -> None:
        self.kicks += kicks
        self._budget.spend(kicks)
