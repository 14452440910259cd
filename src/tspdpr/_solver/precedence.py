"""Put an order of the items into precedence order, or name the pair that makes that impossible."""

import numpy as np

from tspdpr._kernels.base.arrays import Flags, Indices, inverse, ranges
from tspdpr._kernels.base.links import links_of
from tspdpr._kernels.directed.digraph import topological_order
from tspdpr._solver.model import Model


class PrecedenceError(ValueError):
    """No route has the first item of `pair` before the second, as well as all the fixed edges."""

    def __init__(self, pair: Indices) -> None:
        super().__init__(f"item {pair[0]} cannot come before item {pair[1]}")
        self.pair = pair


def broken_pairs(pairs: Indices, items: Indices) -> Flags:
    positions = inverse(items)[pairs]
    return positions[:, 0] > positions[:, 1]


def cycle_of(pairs: Indices, size: int) -> list[int]:
    """Return the numbers of some pairs that form a cycle, in order, or none if there is none."""
    is_stuck = np.ones(size, np.bool_)
    is_stuck[topological_order(pairs, np.arange(size, dtype=np.int32))] = False
    if not is_stuck.any():
        return []
    # Each stuck item waits for another, so a walk back from any of them must meet itself.
    numbers, into = np.flatnonzero(is_stuck[pairs[:, 0]]), np.empty(size, np.intp)
    into[pairs[numbers, 1]] = numbers
    item, steps = int(is_stuck.argmax()), dict[int, int]()
    while item not in steps:
        steps[item] = len(steps)
        item = int(pairs[into[item], 0])
    return [int(into[each]) for each in list(steps)[steps[item] :]][::-1]


def with_precedence(model: Model, items: Indices) -> Indices:
    """Delay each item until its predecessors have come. `items` must satisfy all else."""
    ways = [items]
    if not model.directed and model.groups is None:
        if model.closed:
            ways.append(np.roll(items[::-1], 1))
        elif model.start is None and model.end is None:
            ways.append(items[::-1].copy())
    ways.sort(key=lambda way: np.count_nonzero(broken_pairs(model.precedence, way)))
    try:
        return _delayed(model, ways[0])
    except PrecedenceError:
        # Fixed edges at the start of a closed tour may allow only the other direction.
        return _delayed(model, ways[-1])


def _delayed(model: Model, items: Indices) -> Indices:
    """Reorder the paths of fixed edges, and reverse those that need it if direction is free."""
    pairs = model.precedence
    if not (is_broken := broken_pairs(pairs, items)).any():
        return items
    is_tied = (links_of(model.fixed, model.size)[items] == np.roll(items, 1)[:, None]).any(axis=1)
    heads = np.append(0, 1 + np.flatnonzero(~is_tied[1:])).astype(np.int32)
    sizes, paths = (
        np.diff(heads, append=np.int32(len(items))),
        np.arange(len(heads), dtype=np.int32),
    )
    own = paths.repeat(sizes)[inverse(items)[pairs]]
    is_held = np.zeros(len(paths), np.bool_)
    is_held[0] = model.start is not None
    is_held[-1] |= model.end is not None or (model.closed and is_tied[0])
    is_inner = own[:, 0] == own[:, 1]
    is_reversed = np.zeros_like(is_held)
    is_reversed[own[is_broken & is_inner, 0]] = not model.directed
    is_reversed &= ~is_held
    is_faulty = np.where(
        is_inner,
        is_broken != is_reversed[own[:, 0]],
        is_broken & (is_held[own[:, 0]] | is_held[own[:, 1]]),
    )
    if is_faulty.any():
        raise PrecedenceError(pairs[is_faulty.argmax()])
    order = topological_order(own[~is_inner], paths)
    if len(order) < len(paths):
        raise PrecedenceError(pairs[~is_inner][cycle_of(own[~is_inner], len(paths))[0]])
    positions, sizes = ranges(heads[order], sizes[order]), sizes[order]
    mirrored = (2 * heads[order] + sizes - 1).repeat(sizes) - positions
    return items[np.where(is_reversed[order].repeat(sizes), mirrored, positions)]
