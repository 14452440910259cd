"""The ways in which each item can be visited. For example, a stroke can be run from either end."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tspdpr._kernels.base.arrays import NO_NODE, Floats, Indices, ranges


@dataclass(frozen=True, eq=False)
class Options:
    """Item i has the options from `first[i]` up to `first[i + 1]`. No two items share a place."""

    first: Indices
    entries: Indices  # the place at which each option is entered
    exits: Indices  # the place at which it is left
    costs: Floats | None = None  # what each option costs by itself; None if all are free

    @classmethod
    def of_points(cls, size: int) -> Self:
        numbers = np.arange(size + 1, dtype=np.int32)
        return cls(numbers, numbers[:-1], numbers[:-1])

    @classmethod
    def of_strokes(cls, size: int, *, reversible: bool) -> Self:
        """Stroke i runs from place 2i to place 2i + 1. Its second option runs the other way."""
        evens = np.arange(0, 2 * size + 1, 2, dtype=np.int32)
        entries = np.arange(2 * size, dtype=np.int32) if reversible else evens[:-1]
        return cls(evens if reversible else evens >> 1, entries, entries ^ 1)

    @property
    def size(self) -> int:
        """The number of items."""
        return len(self.first) - 1

    @cached_property
    def counts(self) -> Indices:
        """How many options each item has."""
        return np.diff(self.first)

    @cached_property
    def items(self) -> Indices:
        """The item to which each option belongs."""
        return np.repeat(np.arange(self.size, dtype=np.int32), self.counts)

    @property
    def are_single(self) -> bool:
        return len(self.entries) == self.size

    @cached_property
    def are_directions(self) -> bool:
        """Whether each item has one option and its reverse, which may be the same option."""
        firsts, lasts = self.first[:-1], self.first[1:] - 1
        return bool(
            self.counts.max(initial=0) <= 2
            and np.array_equal(self.entries[firsts], self.exits[lasts])
            and np.array_equal(self.exits[firsts], self.entries[lasts])
        )

    @cached_property
    def reverse(self) -> Indices:
        """For each option, the one with its entry and exit exchanged, or NO_NODE."""
        if self.are_directions:
            own = np.arange(len(self.entries), dtype=np.int32)
            return (self.first[:-1] + self.first[1:] - 1)[self.items] - own
        return self.find(self.exits, self.entries)

    def find(self, entries: Indices, exits: Indices) -> Indices:
        """Return the options that are entered and left at these places, or NO_NODE."""
        keys = self.entries.astype(np.int64) << 32 | self.exits
        wanted, order = entries.astype(np.int64) << 32 | exits, np.argsort(keys, kind="stable")
        found = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
        return np.where(keys[found] == wanted, found, NO_NODE).astype(np.int32)

    def with_point(self, place: int) -> Self:
        """Return these options with one more item, which is a point at this place."""
        return type(self)(
            np.append(self.first, self.first[-1:] + 1),
            np.append(self.entries, np.int32(place)),
            np.append(self.exits, np.int32(place)),
            None if self.costs is None else np.append(self.costs, 0),
        )

    def only(self, kept: Indices) -> Self:
        """Return these options alone, which must be listed item by item."""
        items = self.items[kept]
        first = np.flatnonzero(np.diff(items, prepend=-1, append=-1)).astype(np.int32)
        costs = None if self.costs is None else self.costs[kept]
        return type(self)(first, self.entries[kept], self.exits[kept], costs)

    def among(self, items: Indices) -> tuple[Indices, Self]:
        """Return the places of these items, and their options with both numbered from 0."""
        own = self.only(ranges(self.first[items], self.counts[items]))
        places, numbers = np.unique(np.append(own.entries, own.exits), return_inverse=True)
        entries, exits = numbers.astype(np.int32).reshape(2, -1)
        return places, type(self)(own.first, entries, exits, own.costs)
