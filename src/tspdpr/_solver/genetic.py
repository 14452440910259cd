"""Spend a long budget on breeding tours, which gets past where kicks stall."""

import math

import numpy as np

from tspdpr._kernels.base.arrays import NOBODY, Floats, Indices
from tspdpr._kernels.candidates.graph import Graph
from tspdpr._kernels.construct.initial_tour import random_walk
from tspdpr._kernels.eax.crossover import Breeder, order_of_links
from tspdpr._kernels.lk.array_tour import ArrayTour
from tspdpr._kernels.lk.lin_kernighan import LinKernighan
from tspdpr._solver.budget import Budget
from tspdpr._solver.chained_lk import closing_pin
from tspdpr._solver.reductions import Instance

# On a budget that allows several, each population is larger than the last.
_FIRST_MEMBERS = 30
_GROWTH = 3
_MOST_MEMBERS = 300
# Founders need not be as short as a full descent would make them.
_FOUNDER_STEPS = 10
# A generation is idle if the mean length closed less than this share of its gap to the best.
_IDLE_SHARE = 0.02
_MOST_IDLE_GENERATIONS = 6
# Over this last share of its budget, a population that has not converged sheds its worst members.
_CLOSING_SHARE = 0.4
_LAST_MEMBERS = 3
# Less work than this, in kicks, is not worth handing to another thread.
_LEAST_TASK_KICKS = 25


def affordable_members(size: int, budget: Budget) -> float:
    return _founding_share(size) * budget.kicks_left() / _founder_kicks(size)


def breed(instance: Instance, graph: Graph, order: Indices, budget: Budget) -> None:
    """Improve `order` in place, for as long as the budget allows a population that beats kicks."""
    wanted = _FIRST_MEMBERS
    least = _least_members(instance.size)
    while not budget.is_spent and (members := affordable_members(instance.size, budget)) >= least:
        # A population small beside the budget leaves room for a larger one; else take it all.
        most = wanted if members > (_GROWTH + 2) * wanted else _MOST_MEMBERS
        _Population(instance, graph, order, budget).evolve(most)
        wanted = min(_GROWTH * wanted, _MOST_MEMBERS)


# What follows are curves fitted to runs from 100 to 20,000 points.


def _least_members(size: int) -> float:
    """Below this, the same budget does more in kicks."""
    return 6 + size / 4000


def _children_a_mating(size: int) -> int:
    return min(30 + size // 300, 45)


def _founding_share(size: int) -> float:
    """Of a population's whole cost. Longer tours need more generations."""
    return 1 / (1 + math.sqrt(size) / 33)


def _founder_kicks(size: int) -> float:
    """Breeding is charged to the budget as the kicks that would take as long."""
    return size * (0.15 + size / 130_000)


def _mating_kicks(size: int) -> float:
    return 0.5 + size / 370


class _Population:
    """Tours as links, of which the first is `order`. `order` follows the best of them."""

    def __init__(self, instance: Instance, graph: Graph, order: Indices, budget: Budget) -> None:
        self._instance = instance
        self._graph = graph
        self._order = order
        self._budget = budget
        self._pin = (int(order[0]), int(order[-1])) if instance.pinned else (NOBODY, NOBODY)
        self._best_length = instance.length(order)
        self._breeders: list[Breeder] = []

    def evolve(self, most_members: int) -> None:
        self._found(most_members)
        self._offer_best()
        founded, share_spent = len(self._lengths), self._budget.gauge()
        idle = 0
        while idle < _MOST_IDLE_GENERATIONS and np.ptp(self._lengths) and not self._budget.is_spent:
            self._keep_best(math.ceil(founded * (1 - share_spent()) / _CLOSING_SHARE))
            gap = self._lengths.mean() - self._lengths.min()
            gains = self._breed_generation()
            is_record = self._offer_best()
            idle = 0 if is_record or gains.mean() > _IDLE_SHARE * gap else idle + 1

    def _found(self, most_members: int) -> None:
        budget, size = self._budget, self._instance.size
        share, price = _founding_share(size), int(_founder_kicks(size))
        count = int(min(most_members - 1, share * (budget.kick_limit - budget.kicks) / price))
        share_spent = budget.gauge()

        def founder(seed: int) -> Indices | None:
            if share_spent() >= share or budget.is_spent:
                return None
            budget.report(kicks=price)
            return self._founder(seed)

        made = budget.workers.map(founder, [budget.new_seed() for _ in range(count)])
        orders = np.array([self._order, *(order for order in made if order is not None)])
        self._lengths = np.array([self._instance.length(order) for order in orders])
        self._tours = np.empty((*orders.shape, 2), np.int32)
        for side, shift in enumerate([1, -1]):
            np.put_along_axis(self._tours[..., side], orders, np.roll(orders, shift, 1), 1)
        self._offspring = np.empty_like(self._tours)

    def _founder(self, seed: int) -> Indices:
        size, pinned = self._instance.size, self._instance.pinned
        first, last = self._pin if pinned else (seed % size, NOBODY)
        order = random_walk(self._graph, first, last, seed, self._budget.token)
        cycle = ArrayTour(self._graph, order, closing_pin(size, pinned))
        LinKernighan(cycle, self._budget.token, _FOUNDER_STEPS).run(order)
        return cycle.order(first, away_from=last)

    def _keep_best(self, count: int) -> None:
        if (count := max(count, _LAST_MEMBERS)) < len(self._lengths):
            best = np.argsort(self._lengths, kind="stable")[:count]
            self._tours, self._lengths = self._tours[best], self._lengths[best]
            self._offspring = self._offspring[:count]

    def _breed_generation(self) -> Floats:
        """Mate each member with the next in a random ring. Return the gains."""
        budget, count = self._budget, len(self._lengths)
        ring = budget.random.sample(range(count), count)
        mothers, fathers = np.array([ring, ring[1:] + ring[:1]], np.int32)
        gains, seed = np.empty(count), budget.new_seed()
        price = count * _mating_kicks(self._instance.size)
        shares = max(1, min(budget.workers.size, count, int(price // _LEAST_TASK_KICKS)))
        while len(self._breeders) < shares:
            children = _children_a_mating(self._instance.size)
            self._breeders.append(Breeder(self._graph, self._pin, children, budget.token))

        def mate(share: int) -> None:
            own = slice(count * share // shares, count * (share + 1) // shares)
            breeder = self._breeders[share]
            breeder.breed(self._tours, mothers[own], fathers[own], self._offspring, gains, seed)

        budget.workers.map(mate, range(shares))
        budget.report(kicks=budget.allow(price))
        self._tours, self._offspring = self._offspring, self._tours
        self._lengths -= gains
        return gains

    def _offer_best(self) -> bool:
        """Return whether the best member is the best tour so far."""
        best = self._lengths.argmin()
        if self._lengths[best] >= self._best_length:
            return False
        first, last = self._pin if self._instance.pinned else (0, NOBODY)
        order = order_of_links(self._tours[best], first, away_from=last)
        # Measured afresh, as a running total is only noise once a huge edge has left it.
        self._lengths[best] = length = self._instance.length(order)
        if length >= self._best_length:
            return False
        self._order[:], self._best_length = order, length
        self._budget.remeasure()
        return True
