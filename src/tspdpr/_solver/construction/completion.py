"""Complete a route that lacks some items, by cheapest insertion, for a model of any kind.

A *slot* is a gap in a route: slot s lies before position s, and the last slot after the last
position. On a closed route, the first and the last slot are the same edge. Each insertion prices
every slot at once, so it takes time in proportion to the length of the route.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tspdpr._kernels.base.arrays import NO_NODE, Flags, Indices, starting_at
from tspdpr._solver.model import Model

_Costs: TypeAlias = NDArray[Any]  # See `_costs`.
_RELATIVE_TOLERANCE = 1e-12  # as in the kernels


class NoSlotError(ValueError):
    """The constraints allow an item in no slot of the route."""

    def __init__(self, item: int) -> None:
        self.item = item


def completed(model: Model, route: Indices, relocate: bool) -> tuple[Indices, int]:
    """Insert the absent items in order of their numbers. Return the route and the relocations.

    The route must have no `broken_constraint`, and no absent item may have a fixed edge. The
    model must have no `end`, and any `start` must be first in the route.
    """
    is_absent = np.ones(model.size, np.bool_)
    is_absent[model.items(route)] = False
    first, relocations, limits = route[:1], 0, _Limits(model)
    for item in np.flatnonzero(is_absent).tolist():
        option, slot = _cheapest(model, route, item, limits.open_slots(route, item))
        route = np.insert(route, slot, option)
        if relocate:
            route, moves = _relocated(limits, route, option)
            relocations += moves
    if model.closed and not model.is_ordered and len(first):
        route = starting_at(route, first[0])
    return route, relocations


def broken_constraint(model: Model, route: Indices) -> str | None:
    """Name a kind of constraint that the items of a route break among themselves, if any."""
    items, positions = model.items(route), _positions(model, route)
    if model.groups is not None and (np.diff(model.groups[items]) < 0).any():
        return "the order of the groups"
    before, after = _present(positions[model.precedence]).T
    if (before > after).any():
        return "precedence"
    firsts, seconds = _present(positions[model.fixed]).T
    is_joined = _follows(model, len(route), firsts, seconds)
    if not model.directed:
        is_joined |= _follows(model, len(route), seconds, firsts)
    if not is_joined.all():
        return "a fixed edge"
    return None


class _Limits:
    """Finds the slots in which the constraints allow an absent item."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.earlier: defaultdict[int, list[int]] = defaultdict(list)
        self.later: defaultdict[int, list[int]] = defaultdict(list)
        for before, after in model.precedence.tolist():
            self.earlier[after].append(before)
            self.later[before].append(after)

    def open_slots(self, route: Indices, item: int) -> Flags:
        model, size = self.model, len(route)
        items, slots = model.items(route), np.arange(size + 1)
        is_open = slots >= (model.start is not None)
        if model.groups is not None:
            groups, own = model.groups[items], model.groups[item]
            is_open[1:] &= groups <= own
            is_open[:-1] &= groups >= own
        if len(model.fixed) or len(model.precedence):
            positions = _positions(model, route)
            is_open &= slots > max(_reached(self.earlier, item, positions), default=-1)
            is_open &= slots <= min(_reached(self.later, item, positions), default=size)
            firsts, seconds = _present(positions[model.fixed]).T
            taken = np.where(_follows(model, size, firsts, seconds), seconds, firsts)
            if size == 2 and not model.directed:  # Both edges of a closed route join the two.
                taken[:] = 1
            is_open[taken] = False
            is_open[-1] &= 0 not in taken
        return is_open

    def allows_move(self, route: Indices, position: int, slot: int) -> bool:
        """Tell whether the item at a position may move to a slot of the route without it."""
        model, item = self.model, int(self.model.items(route[position : position + 1])[0])
        # The groups and the precedence of a closed tour count from its first stop, so that stays.
        first_stays = model.start is not None or (model.closed and model.is_ordered)
        if (first_stays and position == 0) or item in model.fixed:
            return False
        return bool(self.open_slots(np.delete(route, position), item)[slot])


def _reached(links: dict[int, list[int]], item: int, positions: Indices) -> Iterator[int]:
    """Yield the positions of the present items that links lead to, through absent ones."""
    stack, seen = [item], {item}
    while stack:
        for other in links.get(stack.pop(), ()):
            if positions[other] != NO_NODE:
                yield int(positions[other])
            elif other not in seen:
                seen.add(other)
                stack.append(other)


def _cheapest(model: Model, route: Indices, item: int, is_open: Flags) -> tuple[int, int]:
    """Return the option and the slot that add least to the length. The earliest wins a tie."""
    slots = np.flatnonzero(is_open)
    if model.closed and is_open[-1] and len(route):  # Append, and keep the first stop first.
        slots = slots[slots > 0]
    if not len(slots):
        raise NoSlotError(item)
    padded = _padded(model, route)
    lefts, rights = padded[slots], padded[slots + 1]
    replaced, choices = _costs(model, lefts, rights), []
    options = model.options
    for option in [item] if options is None else range(*options.first[item : item + 2]):
        own = np.full(1, option, np.int32)
        added = _costs(model, lefts, own) + _costs(model, own, rights) - replaced
        best = added.argmin()
        cost = added[best]
        choices.append((cost.real, cost.imag, option, int(slots[best])))
    return min(choices)[2:]


def _relocated(limits: _Limits, route: Indices, newest: int) -> tuple[Indices, int]:
    """Run the thesis's DPR, and return the route and the number of moves.

    It walks once along the route, and moves each item that gains by it into an edge at the newest.
    """
    walked, moves = 0, 0
    while move := next(_gainful_moves(limits, route, newest, walked), None):
        (route, walked), moves = move, moves + 1
    return route, moves


def _gainful_moves(
    limits: _Limits, route: Indices, newest: int, walked: int
) -> Iterator[tuple[Indices, int]]:
    """For each move from position `walked` on, yield the new route and where the walk goes on."""
    model = limits.model
    padded, at = _padded(model, route), int((route == newest).argmax())
    befores, items, afters = padded[walked:-2], route[walked:], padded[walked + 2 :]
    legs = _costs(model, befores, items) + _costs(model, items, afters)
    savings = legs - _costs(model, befores, afters)
    slots = [at or (len(route) if model.closed else 0), at + 1]
    gains = np.zeros((2, len(items)), savings.dtype)
    for gain, slot in zip(gains, slots, strict=True):
        left, right = padded[slot : slot + 1], padded[slot + 1 : slot + 2]
        detours = _costs(model, left, items) + _costs(model, items, right)
        gain[:] = savings - (detours - _costs(model, left, right))
        noise = _RELATIVE_TOLERANCE * (np.abs(legs) + np.abs(detours))
        gain[(gain <= noise) | (items == left) | (items == right)] = 0
    for offset in np.flatnonzero(gains.any(axis=0)).tolist():
        position = walked + offset
        for side in (1, 0) if gains[1, offset] > gains[0, offset] else (0, 1):
            slot = slots[side] - (slots[side] > position)
            if gains[side, offset] and limits.allows_move(route, position, slot):
                yield np.insert(np.delete(route, position), slot, route[position]), position + 1


def _costs(model: Model, firsts: Indices, seconds: Indices) -> _Costs:
    """Return the costs between options. NO_NODE, which is beyond a path's end, costs nothing.

    Infinite costs cannot be subtracted. So if arcs are missing, a cost is a complex number that
    counts missing arcs in its real part, which NumPy compares first, and the rest in the other.
    """
    costs = model.costs(firsts.clip(0), seconds.clip(0))
    costs[(firsts == NO_NODE) | (seconds == NO_NODE)] = 0
    return (
        np.isinf(costs) + 1j * np.nan_to_num(costs, posinf=0) if model.has_missing_arcs else costs
    )


def _padded(model: Model, route: Indices) -> Indices:
    """Return the route between its outer neighbours, so that slot s joins entries s and s + 1."""
    last, first = (route[-1], route[0]) if model.closed and len(route) else (NO_NODE, NO_NODE)
    return np.concatenate([[last], route, [first]], dtype=np.int32)


def _positions(model: Model, route: Indices) -> Indices:
    """Return where each item is in the route, or NO_NODE if it is absent."""
    positions = np.full(model.size, NO_NODE, np.int32)
    positions[model.items(route)] = np.arange(len(route))
    return positions


def _follows(model: Model, size: int, firsts: Indices, seconds: Indices) -> Flags:
    """Tell whether each second position comes straight after the first, on a route of this size."""
    follows: Flags = (seconds - firsts == 1) | (model.closed & (firsts - seconds == size - 1))
    return follows


def _present(pairs: Indices) -> Indices:
    present: Indices = pairs[(pairs != NO_NODE).all(axis=1)]
    return present
