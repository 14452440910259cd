"""The solver's one description of a problem, whatever its kind.

An *item* is what a tour visits once: a point, a stroke, a loop or a set. A *place* is a row of the
metric. A point is its own place, and any other item has `Options`, which say where it is entered
and left. A *route* is an array with the option at each position of a tour. If the model has no
options, a route lists the items themselves.
"""

import math
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from functools import cached_property
from typing import Self

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES, Floats, Indices, starting_at
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.options import Options


class Feature(Flag):
    """What a model has beyond a closed tour of points with symmetric, non-negative costs."""

    NONE = 0
    OPEN_PATH = auto()
    FIXED_EDGES = auto()
    DIRECTED_COSTS = auto()
    # Items that are entered and left at places of their own.
    OPTIONS = auto()
    # Some item can be visited in several ways, other than by running the whole tour backwards.
    CHOICES = auto()
    GROUPS = auto()
    # Groups on a closed tour with no `start`, so that any item of the first group may come first.
    CYCLIC_GROUPS = auto()
    PRECEDENCE = auto()
    MISSING_ARCS = auto()
    NEGATIVE_COSTS = auto()
    # The costs are a list of arcs, and neither a matrix nor coordinates.
    SPARSE_COSTS = auto()

    def __str__(self) -> str:
        return ", ".join(str(each.name).lower().replace("_", " ") for each in self)


# Code that renumbers or reorders items lists what it can take with these, and not as "all but".
# A new constraint is then refused until that code has been taught to keep it.
ANY_COSTS = Feature.DIRECTED_COSTS | Feature.NEGATIVE_COSTS | Feature.SPARSE_COSTS
ANY_OPTIONS = Feature.OPTIONS | Feature.CHOICES
ANY_GROUPS = Feature.GROUPS | Feature.CYCLIC_GROUPS
ANY_ORDER = ANY_GROUPS | Feature.PRECEDENCE


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """What is asked. Reductions derive other models from it with `dataclasses.replace`."""

    metric: Metric
    options: Options | None = None
    # Whether a route may cost something else, or be impossible, when it is run backwards.
    directed: bool = False
    closed: bool = True
    # The first and the last item. A closed tour has no end, and its start only rotates it unless
    # there are groups or precedence.
    start: int | None = None
    end: int | None = None
    # Pairs of items that must be adjacent. In a directed model the first comes before the second.
    fixed: Indices = field(default_factory=lambda: NO_EDGES)
    # Each item's group, numbered from 0. The numbers never fall along a route.
    groups: Indices | None = None
    # Pairs of items, of which the first must come somewhere before the second.
    precedence: Indices = field(default_factory=lambda: NO_EDGES)
    # Whether the last item is the *dummy*, which closes a path. Its place is `metric.size`, and
    # every edge at that place costs nothing.
    has_dummy: bool = False
    # Whether the fixed edges only join the two nodes of an item, and so have no cost.
    has_free_fixed_edges: bool = False
    has_missing_arcs: bool = False
    has_negative_costs: bool = False

    @property
    def size(self) -> int:
        """The number of items."""
        return self.metric.size + self.has_dummy if self.options is None else self.options.size

    @cached_property
    def features(self) -> Feature:
        options, has_groups = self.options, self.groups is not None
        has_choices = options is not None and not (
            options.are_single if self.directed else options.are_directions
        )
        # `_value_` is much quicker than `value`, which counts in the time of a small problem.
        return Feature(
            Feature.OPEN_PATH._value_ * (not self.closed)
            + Feature.FIXED_EDGES._value_ * (len(self.fixed) > 0)
            + Feature.DIRECTED_COSTS._value_ * self.directed
            + Feature.OPTIONS._value_ * (options is not None)
            + Feature.CHOICES._value_ * has_choices
            + Feature.GROUPS._value_ * has_groups
            + Feature.CYCLIC_GROUPS._value_ * (has_groups and self.closed and self.start is None)
            + Feature.PRECEDENCE._value_ * (len(self.precedence) > 0)
            + Feature.MISSING_ARCS._value_ * self.has_missing_arcs
            + Feature.NEGATIVE_COSTS._value_ * self.has_negative_costs
            + Feature.SPARSE_COSTS._value_ * (self.metric.arcs is not None)
        )

    @property
    def is_ordered(self) -> bool:
        """Whether it matters where a route begins and which way it runs, apart from the costs."""
        return self.groups is not None or len(self.precedence) > 0

    def all_options(self) -> Options:
        """Return the options, or one for each point if the model has none."""
        return Options.of_points(self.size) if self.options is None else self.options

    def route(self, items: Indices, choices: Indices | None = None) -> Indices:
        """Return the route that takes these choices, or else each item's first option."""
        if self.options is None:
            return items
        route: Indices = self.options.first[items]
        return route if choices is None else (route + choices).astype(np.int32)

    def items(self, route: Indices) -> Indices:
        return route if self.options is None else self.options.items[route]

    def choices(self, route: Indices) -> Indices:
        """Return which of its own options each item takes, counting from 0."""
        return route - self.route(self.items(route))

    def entries(self, route: Indices) -> Indices:
        return route if self.options is None else self.options.entries[route]

    def exits(self, route: Indices) -> Indices:
        return route if self.options is None else self.options.exits[route]

    def backwards(self, route: Indices) -> Indices:
        """Return the same route from its other end. The model must not be directed."""
        return route[::-1].copy() if self.options is None else self.options.reverse[route[::-1]]

    def from_start(self, route: Indices) -> Indices:
        """Rotate a closed route so that it begins with `start`, if there is one."""
        if not self.closed or self.start is None:
            return route
        return starting_at(route, route[(self.items(route) == self.start).argmax()])

    def costs(self, firsts: Indices, seconds: Indices) -> Floats:
        """Return the costs from options to the options after them. The arrays are broadcast."""
        exits, entries = np.broadcast_arrays(self.exits(firsts), self.entries(seconds))
        return self.metric.between(exits.flatten(), entries.flatten()).reshape(exits.shape)

    def legs(self, route: Indices) -> Floats:
        """Return the cost from each position of a route to the next."""
        return self.costs(route, np.roll(route, -1))[: len(route) - (not self.closed)]

    def length(self, route: Indices) -> float:
        if self.options is None:
            return self.metric.length(route, self.closed)
        travel = self.metric.length(self.entries(route), self.closed, self.exits(route))
        own = self.options.costs
        return travel if own is None else travel + math.fsum(own[route].data)

    def among(self, items: Indices) -> Self:
        """Return the model of an open path through these items alone, numbered as listed.

        It keeps the fixed edges and the precedence among them, and has no ends or groups.
        """
        numbers = np.full(self.size, -1, np.int32)
        numbers[items] = np.arange(len(items), dtype=np.int32)
        fixed, precedence = numbers[self.fixed], numbers[self.precedence]
        places, options = items, None
        if self.options is not None:
            places, options = self.options.among(items)
        return replace(
            self,
            metric=self.metric.take(places),
            options=options,
            closed=False,
            start=None,
            end=None,
            fixed=fixed[(fixed >= 0).all(axis=1)],
            groups=None,
            precedence=precedence[(precedence >= 0).all(axis=1)],
        )
