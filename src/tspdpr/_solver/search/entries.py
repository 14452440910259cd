"""The engine for items that can be visited in several ways: sets, loops and chains of strokes.

It orders the items with their options held fixed, by calling the driver on that simpler model. Its
own kernel then changes the order and the options together. A small budget goes to annealing, and
a large one to a population of tours. Groups and precedence hold after every move.
"""

import math

import numpy as np

from tspdpr._kernels.base.arrays import NO_NODE, Indices, inverse
from tspdpr._kernels.directed.digraph import topological_order
from tspdpr._kernels.entries.annealing import Annealer
from tspdpr._kernels.entries.route import Route
from tspdpr._solver.engine import Engine
from tspdpr._solver.incumbent import ReducedIncumbent
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.choices import best_choices
from tspdpr._solver.runtime.run import Run
from tspdpr._solver.search.entries_candidates import candidate_items
from tspdpr._solver.search.entries_order import held_order

# Below this many items, local search from any order is quicker than a call of the driver.
_MIN_ITEMS_TO_ORDER = 100
# If less than this share of the items have choices or precedence, the other engines do best, and
# get this share of the budget.
_NEARLY_PLAIN, _MAIN_SHARE = 0.05, 0.8
# If it adds more than this share to put a free order into precedence order, a search that keeps
# the precedence is run as well.
_MAX_REPAIR = 0.4
_MAX_TABULATED_PLACES = 1500
# With no budget there are this many kicks for each item, up to the limit, and then half a kick.
_DEFAULT_KICKS_AN_ITEM, _DEFAULT_KICKS = 10, 2000
# A kick counts as one of the budget's if an item has up to this many options, and else as more.
_USUAL_OPTIONS, _MAX_TRIED_OPTIONS = 5, 20
# Annealing starts by accepting a loss of up to this many mean legs, and cools to none. It starts
# cooler if it has fewer than this many kicks for each item.
_HEAT, _KICKS_FOR_FULL_HEAT = 2.5, 200
_SLOW_COOLING, _FAST_COOLING = 0.65, 3
_COOLING_STEPS, _MAX_STEP_KICKS = 24, 20_000
_AMPLE = 6  # a budget of so many times the default effort
_GROWTH = 20  # from one round of annealing to the next
_MAX_POPULATION_ITEMS = 1000
_MAX_ORDERED_POPULATION_ITEMS = 80  # most crossovers of long tours break some precedence pair
_FIRST_POPULATION, _MAX_POPULATION = 10, 50
# For each item, an individual takes so many kicks at first, and about so many in all.
_INITIAL_KICKS, _KICKS_TO_CONVERGE = 2, 6
_INITIAL_HEAT = 1.0
_CROSSOVERS, _MUTATIONS = 10, 5  # of one individual in one generation
_ITEMS_A_CROSSOVER = 20  # a large problem gets more
_MAX_IDLE_GENERATIONS = 3


class EntriesSearch(Engine):
    supports = (
        Feature.OPTIONS
        | Feature.CHOICES
        | Feature.DIRECTED_COSTS
        | Feature.NEGATIVE_COSTS
        | Feature.GROUPS
        | Feature.CYCLIC_GROUPS
        | Feature.PRECEDENCE
    )

    @classmethod
    def suits(cls, model: Model, run: Run) -> bool:
        can_choose = model.options is not None and not model.options.are_single
        return Feature.CHOICES in model.features or (can_choose and len(model.precedence) > 0)

    def __init__(self, model: Model, best: ReducedIncumbent, run: Run) -> None:
        super().__init__(model, best, run)
        self._budget, self._options = run.budget, model.all_options()
        self._reverse = _reverse(model)
        tried = np.minimum(self._options.counts, _MAX_TRIED_OPTIONS).mean()
        self._weight = max(round(tried / _USUAL_OPTIONS), 1)
        self._random = run.budget.random
        self._shortest, self._length = np.empty(0, np.int32), math.inf
        self._method, self._population = "entries", _FIRST_POPULATION
        # The kernel never moves its first item, so the items take turns at that if they may.
        self._may_rotate = Feature.CYCLIC_GROUPS in model.features or not (
            model.is_ordered or model.has_dummy
        )

    def start(self) -> None:
        model, size = self.model, self.model.size
        given = self.best.solution()
        if given is None:
            route = self._conforming(self._options.first[:-1])
        else:
            route, self._method = (
                given.route,
                given.method + "+entries" * (not given.method.endswith("entries")),
            )
        self._offer(route, model.length(route))
        special = _special_items(model)
        is_nearly_plain = size >= _MIN_ITEMS_TO_ORDER and special < _NEARLY_PLAIN * size
        starts = self._first_routes(is_nearly_plain) if size >= _MIN_ITEMS_TO_ORDER else [route]
        self.run.token.has_result = True

        near = candidate_items(model, self.run.workers)
        self._route = Route(model.metric, self._options, self._reverse, near, model.precedence)
        self._annealer = Annealer(self._route, self._budget.new_seed(), self.run.token)
        for route in starts:
            self._load(route)
            self._annealer.descend()
            self._offer(self._route.options(), self._route.length)
        kicks = min(
            self._weight * _DEFAULT_KICKS_AN_ITEM * size,
            _DEFAULT_KICKS * self._weight + special / 2,
        )
        self._round = _GROWTH * kicks
        left = self._budget.kicks_left() if self._budget.is_limited else 0
        # The table costs about as much as one kick for every 256 of its cells.
        if model.metric.size <= min(_MAX_TABULATED_PLACES, 16 * math.sqrt(left)):
            self._route.tabulate()
        # A large budget gets the default effort first, so that there is soon a good tour.
        if not is_nearly_plain and (left > _AMPLE * kicks or not self._budget.is_limited):
            self._anneal(kicks)
        self._choose_exactly()

    def advance(self) -> bool:
        size, left = self.model.size, self._budget.kicks_left()
        individuals = left / (_KICKS_TO_CONVERGE * self._weight * size)
        # A population starts from random orders, so a larger problem needs more individuals.
        limit = (
            _MAX_ORDERED_POPULATION_ITEMS if len(self.model.precedence) else _MAX_POPULATION_ITEMS
        )
        if size <= limit and individuals >= 2.5 + size / 100:
            self._evolve()
        else:
            self._anneal(self._round if left > _GROWTH * self._round else math.inf)
            self._round *= _GROWTH
        self._choose_exactly()
        return True

    def _first_routes(self, is_main_search: bool) -> list[Indices]:
        """Order the items with their options held. If that is the main search, it gets a budget."""
        model, route, reverse = self.model, self._shortest, self._reverse
        if reverse[route].min() == NO_NODE:
            self._held_order(route, None, is_main_search)
            return [self._shortest]
        free = self._held_order(route, reverse, is_main_search)
        if free is None or not len(model.precedence):
            return [self._shortest]
        if model.groups is None:
            self._offer_conforming(reverse[free[::-1]])
        repaired, length = self._shortest, model.length(free)
        if self._length - length > _MAX_REPAIR * abs(length):
            self._held_order(route, None, is_main_search)
        # The shorter of these is often not the shorter after local search.
        return [repaired] if self._shortest is repaired else [self._shortest, repaired]

    def _held_order(self, route: Indices, reverse: Indices | None, is_main: bool) -> Indices | None:
        """Offer `held_order`'s route made to keep the constraints, and return it unchanged."""
        budget = self._budget
        limits = budget.kick_limit - budget.kicks, budget.seconds_left
        with self.run.part(
            *(_MAIN_SHARE * each if is_main else math.inf for each in limits)
        ) as part:
            found = held_order(self.model, route, reverse, part)
        if found is None:
            return None
        if self._method == "entries":
            self._method = found.method + "+entries"
        self._offer_conforming(found.route)
        return found.route

    def _offer_conforming(self, route: Indices) -> None:
        route = self._conforming(route)
        self._offer(route, self.model.length(route))

    def _conforming(self, route: Indices) -> Indices:
        """Move items as needed so that the route keeps its start, its groups and its precedence."""
        model = self.model
        route = self._from_first_group(model.from_start(route))
        given = items = model.items(route)
        if model.groups is not None:
            items = items[np.argsort(model.groups[items], kind="stable")]
        if len(model.precedence):
            items = topological_order(model.precedence, items)
        return route[inverse(given)[items]]

    def _from_first_group(self, route: Indices) -> Indices:
        if Feature.CYCLIC_GROUPS not in self.model.features:
            return route
        groups = self._groups_along(route)
        return np.roll(route, -int((groups < np.roll(groups, 1)).argmax()))

    def _groups_along(self, route: Indices) -> Indices:
        assert self.model.groups is not None
        return self.model.groups[self.model.items(route)]

    def _load(self, route: Indices) -> None:
        if self._may_rotate:
            shift = self._random.randrange(len(route))
            if self.model.groups is not None:
                groups = self._groups_along(route)
                shift = self._random.choice(np.flatnonzero(groups != np.roll(groups, 1)).tolist())
            route = np.concatenate([route[shift:], route[:shift]])
        self._route.load(route, self.model.groups)

    def _offer(self, route: Indices, length: float) -> None:
        if length < self._length or not len(self._shortest):
            self._shortest, self._length = route, length
            self.best.offer(self._from_first_group(route), self._method)

    def _choose_exactly(self) -> None:
        route = best_choices(self.model, self._shortest, self.run.token)
        self._offer(route, self.model.length(route))

    def _kick(self, kicks: float, heat: float) -> tuple[Indices, float]:
        """Kick the loaded route, and return the best route on the way with its length."""
        started = self.run.token.elapsed
        threshold = heat * self._mean_leg()
        route, length, done = self._annealer.run(
            -(-self._budget.allow(kicks) // self._weight), threshold
        )
        self._budget.spend(done * self._weight, self.run.token.elapsed - started)
        self._offer(route, length)
        return route, length

    def _shuffled(self, count: int) -> list[int]:
        return self._random.sample(range(count), count)

    def _mean_leg(self) -> float:
        return abs(self._length) / self.model.size

    def _anneal(self, kicks: float) -> None:
        """Spend so many kicks on the best route, or the rest of the budget if that is less."""
        budget, route = self._budget, self._shortest
        spent = budget.gauge(kicks)
        planned = min(kicks, budget.kicks_left())
        # Heat only does harm unless each item is kicked many times while it cools.
        heat = _HEAT * min(
            1, math.sqrt(planned / (_KICKS_FOR_FULL_HEAT * self._weight * self.model.size))
        )
        step = min(max(planned / _COOLING_STEPS, 10), _MAX_STEP_KICKS)
        while (share := spent()) < 1 and not budget.is_spent:
            self._load(route)
            # Little is gained at a low heat, so it falls slowly at first and quickly at the end.
            self._kick(step, heat * min(1 - _SLOW_COOLING * share, _FAST_COOLING * (1 - share)))
            route = self._route.options()

    def _evolve(self) -> None:
        """Improve a new population by crossover until it stops improving."""
        budget, lengths = self._budget, []
        routes: list[Indices] = []
        spent = budget.gauge()
        while (
            len(routes) < self._population
            and spent() < _INITIAL_KICKS / _KICKS_TO_CONVERGE
            and not budget.is_spent
        ):
            self._load(self._conforming(self._shortest[self._shuffled(self.model.size)]))
            self._annealer.descend()
            route, length = self._kick(
                _INITIAL_KICKS * self._weight * self.model.size, _INITIAL_HEAT
            )
            routes.append(route)
            lengths.append(length)
        self._population = min(self._population * 3 // 2, _MAX_POPULATION)
        idle, tries = 0, max(_CROSSOVERS, self.model.size // _ITEMS_A_CROSSOVER)
        while idle < _MAX_IDLE_GENERATIONS and not budget.is_spent:
            before, turns = sum(lengths), self._shuffled(len(routes))
            for own, donor in zip(turns, turns[1:] + turns[:1], strict=True):
                self._load(routes[own])
                self._annealer.cross(routes[donor], tries)
                budget.spend(2 * self._weight * tries)
                route, length = self._kick(self._weight * _MUTATIONS, 0)
                # A copy of another individual would add nothing to the population.
                if not any(math.isclose(length, other) for other in lengths):
                    routes[own], lengths[own] = route, length
            idle = 0 if sum(lengths) < before else idle + 1
            # The best route may be from an earlier population. It takes from this one, but gives
            # nothing to it, so that this one can find other solutions.
            self._load(self._shortest)
            self._annealer.cross(routes[turns[0]], tries)
            budget.spend(2 * self._weight * tries)
            self._offer(self._route.options(), self._route.length)


def _special_items(model: Model) -> int:
    """Count the items that have precedence, or more to choose than their direction."""
    options = model.all_options()
    firsts, lasts = options.first[:-1], options.first[1:] - 1
    is_special = (firsts < lasts) & ((options.counts > 2) | (options.reverse[firsts] != lasts))
    is_special[model.precedence] = True
    return int(np.count_nonzero(is_special))


def _reverse(model: Model) -> Indices:
    """Return, for each option, the one that takes its place when a segment is reversed."""
    options, metric = model.all_options(), model.metric
    if model.directed and metric.name == "matrix":
        return np.full(len(options.entries), NO_NODE, np.int32)
    if options.costs is None:
        return options.reverse
    # The two directions of a path add up the same costs in another order.
    is_same = np.isclose(options.costs, options.costs[options.reverse], rtol=1e-13, atol=0)
    return np.where(is_same, options.reverse, NO_NODE).astype(np.int32)
