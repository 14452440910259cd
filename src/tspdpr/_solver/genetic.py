"""Genetic search with EAX, which gets past where kicks stall."""

import math
from collections.abc import Callable

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.candidates.graph import free_lengths
from tspdpr._kernels.construct.initial_tour import random_nearest_neighbour
from tspdpr._kernels.eax.crossover import Crossover
from tspdpr._kernels.eax.population import Population
from tspdpr._kernels.lk.array_tour import ArrayTour
from tspdpr._kernels.lk.lin_kernighan import LinKernighan
from tspdpr._solver.budget import Budget
from tspdpr._solver.subproblem import Subproblem
from tspdpr._solver.tuning import Tuning
from tspdpr._solver.workers import Workers

# What the work is charged, in kicks.
MEMBER_KICKS_A_POINT = 0.15
_MATING_KICKS_A_POINT = 1e-4
_MATING_KICKS_AN_UNSHARED_EDGE = 0.012
_GENERATION_KICKS = 1.5
# Less work than this, in kicks, is not worth handing to another thread.
_LEAST_SHARED_KICKS = 25


def genetic_search(
    subproblem: Subproblem,
    budget: Budget,
    tuning: Tuning,
    most_kicks: float = math.inf,
    workers: Workers | None = None,
) -> None:
    """Evolve one population, of the size that converges within the budget or `most_kicks`."""
    if subproblem.free_edges > 3:
        search = GeneticSearch(subproblem, budget, tuning, workers or Workers(budget.token))
        search.evolve(search.initial_tours(most_kicks))


class GeneticSearch:
    """The subproblem's order is the first member, and follows the best of them."""

    def __init__(
        self, subproblem: Subproblem, budget: Budget, tuning: Tuning, workers: Workers
    ) -> None:
        self._subproblem, self._budget, self._tuning = subproblem, budget, tuning
        self._workers = workers
        self._graph = subproblem.graph()
        self._best_length = self._length(subproblem.order)

    def initial_tours(self, most_kicks: float) -> Indices:
        """As many as their share of the budget pays for."""
        budget, tuning = self._budget, self._tuning
        price = math.ceil(MEMBER_KICKS_A_POINT * self._subproblem.size)
        kicks = tuning.initial_share * budget.allow(most_kicks)
        seeds = [
            budget.new_seed() for _ in range(min(tuning.most_members - 1, int(kicks // price)))
        ]
        started = budget.token.elapsed
        deadline = started + tuning.initial_share * budget.seconds_left

        def initial_tour(seed: int) -> Indices | None:
            if budget.token.elapsed >= deadline or budget.token.has_expired():
                return None
            order = random_nearest_neighbour(self._graph, seed, budget.token)
            tour = ArrayTour(self._graph, order)
            LinKernighan(tour, budget.token, tuning.initial_steps).run(order)
            return tour.order()

        made = [order for order in self._workers.map(initial_tour, seeds) if order is not None]
        budget.spend(price * len(made), self._workers.size * (budget.token.elapsed - started))
        return np.array([self._subproblem.order, *made])

    def evolve(self, orders: Indices) -> None:
        """Cool to zero, in time for the end of the budget, and go on until nothing gains."""
        budget, tuning = self._budget, self._tuning
        population, share_spent = Population(orders), budget.gauge()
        mate = self._mating(population)
        lengths, gains = np.array([self._length(order) for order in orders]), np.zeros(len(orders))
        generation = idle = 0
        while idle < tuning.idle_generations and not budget.is_spent:
            cooled = max(generation / tuning.warm_generations, share_spent() / tuning.warm_share)
            if not mate(tuning.temperature * max(0, 1 - cooled), gains):
                break
            lengths -= gains
            is_record = self._offer(orders, lengths)
            is_closing_in = gains.mean() > tuning.idle_share * (lengths.mean() - lengths.min())
            idle = 0 if cooled < 1 or is_record or is_closing_in else idle + 1
            generation += 1

    def _mating(self, population: Population) -> Callable[[float, Floats], bool]:
        """A function that mates each member with the next in a random ring, and fills in the gains.

        It returns whether any two of them differed.
        """
        budget, (count, size) = self._budget, population.orders.shape
        crossovers = [
            Crossover(self._graph, population, budget.token) for _ in range(self._workers.size)
        ]
        price = count * size * _MATING_KICKS_A_POINT + _GENERATION_KICKS
        shares = len(crossovers) if 20 * price > _LEAST_SHARED_KICKS * len(crossovers) else 1

        def mate(temperature: float, gains: Floats) -> bool:
            ring, seed = budget.random.sample(range(count), count), budget.new_seed()
            mothers, fathers = np.array([ring, ring[1:] + ring[:1]], np.int32)

            def mate_share(share: int) -> int:
                own = slice(count * share // shares, count * (share + 1) // shares)
                return crossovers[share].mate(mothers[own], fathers[own], temperature, seed, gains)

            unshared = sum(self._workers.map(mate_share, range(shares)))
            population.recount()
            budget.spend(price + _MATING_KICKS_AN_UNSHARED_EDGE * unshared)
            return unshared > 0

        return mate

    def _offer(self, orders: Indices, lengths: Floats) -> bool:
        """Return whether the best member is the best tour so far."""
        best = lengths.argmin()
        if lengths[best] >= self._best_length:
            return False
        # Measured afresh, as a running total is only noise once a huge edge has left it.
        lengths[best] = length = self._length(orders[best])
        if length >= self._best_length:
            return False
        self._subproblem.order[:], self._best_length = orders[best], length
        return True

    def _length(self, order: Indices) -> float:
        return float(free_lengths(self._subproblem.metric, order, self._graph.partners).sum())
