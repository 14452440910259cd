"""Choose the few expensive edges of a tour first, in a matrix whose stops fall into blocks.

Inside a block all costs are small, so a first tour leaves each block wherever it happens to end.
Without geometry, the cheap way out may be at any other stop, and no local move leads there.
"""

from collections.abc import Callable

import numpy as np

from tspdpr._kernels.base.arrays import NO_NODE, Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.search.subproblem import Subproblem

# The cheapest edge between blocks costs at least this many times the dearest inside one.
_MIN_GAP = 3
# New edges between blocks are tried if they save this share of the tour.
_MIN_SAVING = 0.001


def relinked(
    whole: Subproblem, solve: Callable[[Metric], Indices], start: int | None
) -> Subproblem | None:
    """Return the problem with a new tour, whose edges between blocks are chosen well and fixed.

    `solve` orders the blocks by the cheapest edge between each pair. The result is None if the
    tour has no clear blocks, or if the new edges save next to nothing. `start` is a block of its
    own, as it may be the node that closes a path, which is near to every block.
    """
    lengths, size = whole.edge_lengths(), whole.metric.size
    if (runs := _runs(whole, lengths, size if whole.has_dummy else start)) is None:
        return None
    costs = whole.metric.values
    between = _cheapest_between(costs, runs, size)
    runs = [runs[each] for each in solve(Metric("matrix", between))]
    # A block of several points needs two different ends.
    entries, exits = [-1] * len(runs), [-1] * len(runs)
    saving = np.sort(lengths)[-len(runs) :].sum()
    for tail in range(-1, len(runs) - 1):
        tails, heads = (
            _without(runs[tail], entries[tail]),
            _without(runs[tail + 1], exits[tail + 1]),
        )
        block = np.zeros((1, 1)) if size in (tails[0], heads[0]) else costs[np.ix_(tails, heads)]
        row, column = divmod(int(block.argmin()), block.shape[1])
        exits[tail], entries[tail + 1] = tails[row], heads[column]
        saving -= block[row, column]
    if saving <= _MIN_SAVING * lengths.sum():
        return None
    order = np.concatenate(list(map(_with_ends, runs, entries, exits)))
    links = np.column_stack([np.roll(exits, 1), entries]).astype(np.int32)
    return Subproblem(whole.metric, whole.candidates, links, order, order.copy())


def _runs(whole: Subproblem, lengths: Floats, apart: int | None) -> list[Indices] | None:
    """Cut the tour at the edges above the widest gap in its lengths, and around `apart`."""
    longest = np.sort(lengths)[::-1][: whole.size // 2]
    longest = longest[longest > 0]
    if len(longest) < 3:
        return None
    gaps = longest[1:-1] / longest[2:]
    if gaps.max() < _MIN_GAP:
        return None
    is_apart = whole.order == (NO_NODE if apart is None else apart)
    is_cut = (lengths >= longest[gaps.argmax() + 1]) | is_apart | np.roll(is_apart, -1)
    cuts = np.flatnonzero(is_cut) + 1
    return np.split(np.roll(whole.order, -cuts[0]), cuts[1:] - cuts[0])


def _cheapest_between(costs: Floats, runs: list[Indices], dummy: int) -> Floats:
    real = [index for index, run in enumerate(runs) if run[0] != dummy]
    points = np.concatenate([runs[index] for index in real])
    starts = np.cumsum([0] + [len(runs[index]) for index in real[:-1]])
    between = np.zeros((len(runs), len(runs)))
    for index in real:
        between[index, real] = np.minimum.reduceat(costs[runs[index]].min(axis=0)[points], starts)
    return between


def _without(run: Indices, taken: int) -> Indices:
    return run if len(run) == 1 else run[run != taken]


def _with_ends(run: Indices, first: int, last: int) -> Indices:
    if len(run) == 1:
        return run
    return np.concatenate([[first], run[(run != first) & (run != last)], [last]], dtype=np.int32)
