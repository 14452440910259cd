"""Spend a number of kicks on a directed tour, by EAX or by iterated local search."""

import math

import numpy as np

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.directed.crossover import Crossover, Population
from tspdpr._kernels.directed.cycle_walk import tour_by_alternating_cycles
from tspdpr._kernels.directed.kicks import Kicker
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.directed.instance import Instance

# The kernels count basic steps. This many take about as long as a kick of Lin-Kernighan.
_WORK_A_KICK = 2500
_DESCENT_WORK_AN_ITEM, _MIN_DESCENT_WORK = 300, 1_000_000
# What is charged for the work in Python, in kicks.
_MEMBER_KICKS, _GENERATION_KICKS = 0.8, 1

# A population of P members converges in about this many kicks an item, times P ** 1.5.
_CONVERGENCE_KICKS = 0.017
_MIN_MEMBERS, _MAX_MEMBERS = 6, 400
_MAX_MEMBER_ITEMS = 4_000_000  # over all members, at 32 bytes each
_MAX_INITIAL_SHARE = 0.55
# The chance that a new member's nearest neighbour tour passes over a candidate.
_NOISE = 0.15
# The temperatures at the start. Each falls to zero over this share of its kicks.
_EAX_TEMPERATURE, _KICK_TEMPERATURE, _WARM_SHARE = 0.25, 1.0, 0.8
_MAX_IDLE_GENERATIONS = 4
# Fewer kicks than this in a generation are not worth sharing among threads.
_MIN_SHARED_KICKS = 100
# The tour is looked at, and the temperature lowered, after this many kicks at most.
_MAX_BATCH = 300


def _descent_work(order: Indices) -> int:
    """Limit a local search. Where most arcs must be long, it finds tiny gains almost for ever."""
    return _DESCENT_WORK_AN_ITEM * len(order) + _MIN_DESCENT_WORK


class Evolution:
    """Improves `order` in place, so that it is always the best tour so far."""

    def __init__(
        self, instance: Instance, order: Indices, budget: Budget, workers: Workers
    ) -> None:
        self._instance, self._order, self._budget, self._workers = instance, order, budget, workers
        self._length = instance.graph.length(order)
        self.has_used_eax = False

    def offer(self, order: Indices) -> bool:
        """Take this tour unless it is longer, and return whether it was taken."""
        if (length := self._instance.graph.length(order)) > self._length:
            return False
        self._order[:], self._length = order, length
        return True

    def descend(self, order: Indices) -> bool:
        """Offer the result of local search from a tour, and return whether it was taken."""
        search = self._instance.local_search(order, self._budget.token)
        search.run(self._instance.items.by_rank, _descent_work(order))
        return self.offer(search.tour.order())

    def remove_arcs(self, big_m: float, kicks: float) -> None:
        """Try to remove the arcs that cost `big_m` or more, with up to this many kicks."""
        budget = self._budget
        search = self._instance.local_search(self._order, budget.token, is_deep=True)
        kicker = Kicker(search, budget.new_seed())
        kicker.remove_arcs(big_m, self._work_of(kicks))
        budget.spend(search.tour.work / _WORK_A_KICK)
        self.offer(kicker.best())

    def find_any_tour(self, successors: Indices, kicks: float) -> None:
        """Look for a tour along candidate arcs, whatever it costs, from an assignment."""
        budget, work = self._budget, self._work_of(kicks)
        order, left = tour_by_alternating_cycles(
            self._instance.graph, successors, work, budget.new_seed(), budget.token
        )
        budget.spend((work - left) / _WORK_A_KICK)
        if order is not None:
            self.descend(order)

    def kick(self, kicks: float, *, anneals: bool) -> None:
        """Run iterated local search. If it anneals, it keeps some kicks that lengthen the tour."""
        budget, token, size = self._budget, self._budget.token, len(self._order)
        if kicks <= 0:
            return
        kicker = Kicker(self._instance.local_search(self._order, token), budget.new_seed())
        costs = self._instance.graph.arc_costs(self._order)
        # The most costly arcs are left out of the scale, because they may be big-M ones.
        temperature = anneals * _KICK_TEMPERATURE * np.sort(costs)[: size - size // 20].mean()
        share_spent = budget.gauge(kicks)
        batch = math.ceil(min(kicks / 20, _MAX_BATCH + size / 50))
        while (spent := share_spent()) < 1 and not budget.is_spent:
            started, allowed = token.elapsed, budget.allow(batch)
            kicker.run(allowed * _WORK_A_KICK, temperature * max(0, 0.9 - spent))
            budget.spend(allowed, token.elapsed - started)
            self.offer(kicker.best())

    def evolve(self, kicks: float) -> None:
        """Evolve the largest population that converges within the kicks, if there is one."""
        size, budget = len(self._order), self._budget
        count = int((kicks / size / _CONVERGENCE_KICKS) ** (2 / 3))
        count = min(count, _MAX_MEMBERS, _MAX_MEMBER_ITEMS // size, int(kicks / 4))
        if count < _MIN_MEMBERS:
            self.kick(kicks, anneals=False)
            return
        share_spent = budget.gauge(kicks)
        orders = [self._order]
        while len(orders) < count and share_spent() < _MAX_INITIAL_SHARE and not budget.is_spent:
            orders += self._new_members(min(count - len(orders), count // 8 + 4))
        population = Population(self._instance.graph, np.array(orders))
        crossovers = [Crossover(population, budget.token) for _ in range(self._workers.size)]
        self.has_used_eax = True
        lengths, first = population.recount(), share_spent()
        record = math.inf
        idle = 0
        while True:
            if lengths.min() < record:
                record = lengths.min()
                self.offer(population.order(int(lengths.argmin())))
            if idle == _MAX_IDLE_GENERATIONS or share_spent() >= 1 or budget.is_spent:
                return
            warmth = max(0, 1 - (share_spent() - first) / ((1 - first) * _WARM_SHARE))
            if not self._mate(crossovers, len(orders), _EAX_TEMPERATURE * warmth):
                return
            before, lengths = lengths, population.recount()
            idle = 0 if warmth or (lengths < before).any() else idle + 1

    def _work_of(self, kicks: float) -> int:
        return min(self._budget.allow(kicks) * _WORK_A_KICK, 2**62)

    def _new_members(self, count: int) -> list[Indices]:
        instance, budget, token = self._instance, self._budget, self._budget.token

        def local_optimum(seed: int) -> tuple[Indices, int]:
            order = instance.nearest_neighbour(_NOISE, seed, token)
            search = instance.local_search(order, token)
            search.run(order, _descent_work(order))
            return search.tour.order(), search.tour.work + 10 * len(order)

        started = token.elapsed
        made = self._workers.map(local_optimum, [budget.new_seed() for _ in range(count)])
        kicks = sum(work for _, work in made) / _WORK_A_KICK + count * _MEMBER_KICKS
        budget.spend(kicks, token.elapsed - started)
        return [order for order, _ in made]

    def _mate(self, crossovers: list[Crossover], count: int, temperature: float) -> bool:
        """Mate each member with the next in a random ring, and return whether any two differed."""
        budget, started = self._budget, self._budget.token.elapsed
        ring, seed = budget.random.sample(range(count), count), budget.new_seed()
        firsts, seconds = np.array([ring, ring[1:] + ring[:1]], np.int32)
        is_shared = 3 * count * len(self._order) > _MIN_SHARED_KICKS * _WORK_A_KICK
        shares = len(crossovers) if is_shared else 1

        def mate_share(share: int) -> tuple[int, int]:
            own = slice(count * share // shares, count * (share + 1) // shares)
            return crossovers[share].mate(firsts[own], seconds[own], temperature, seed)

        work, unshared = map(sum, zip(*self._workers.map(mate_share, range(shares)), strict=True))
        budget.spend(work / _WORK_A_KICK + _GENERATION_KICKS, budget.token.elapsed - started)
        return unshared > 0
