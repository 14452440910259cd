"""Genetic search with EAX, which gets past where kicks stall."""

import math
from collections.abc import Callable

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.candidates.graph import free_lengths
from tspdpr._kernels.eax.crossover import Crossover
from tspdpr._kernels.eax.population import Population
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.greedy_lk import GreedyLk, penalties_for
from tspdpr._solver.search.subproblem import Subproblem
from tspdpr._solver.search.tuning import Tuning

# What the work is charged, in kicks.
_MEMBER_KICKS_A_POINT, _MEMBER_KICKS = 0.07, 3
_THOROUGH_COST = 1.6  # of a member, against an ordinary one
_ASCENT_KICKS_A_POINT = 0.003
_MATING_KICKS_A_POINT = 1e-4
_MATING_KICKS_AN_UNSHARED_EDGE = 0.01
_GENERATION_KICKS = 1.5
# Less work than this, in kicks, is not worth handing to another thread.
_MIN_SHARED_KICKS = 25


def initial_tours_for(kicks: float, size: int, tuning: Tuning) -> int:
    """Return how many new tours a population can have within these kicks."""
    most = min(tuning.max_members, max(2, tuning.max_population_points // size))
    return int(min(tuning.initial_share * kicks / _member_kicks(size), most - 1))


def kicks_for(initial_tours: int, size: int, tuning: Tuning) -> int:
    """Return the fewest kicks for which `initial_tours_for` gives this many tours."""
    return math.ceil(initial_tours * _member_kicks(size) / tuning.initial_share) + 1


def _member_kicks(size: int) -> int:
    return math.ceil(_MEMBER_KICKS + _MEMBER_KICKS_A_POINT * size)


def genetic_search(
    subproblem: Subproblem,
    budget: Budget,
    tuning: Tuning,
    max_kicks: float = math.inf,
    workers: Workers | None = None,
) -> None:
    """Evolve one population, of the size that converges within the budget or `max_kicks`."""
    if subproblem.free_edges > 3:
        search = GeneticSearch(subproblem, budget, tuning, workers or Workers(budget.token))
        search.evolve(search.initial_tours(max_kicks))


class GeneticSearch:
    """The subproblem's order is the first member, and follows the best of them."""

    def __init__(
        self, subproblem: Subproblem, budget: Budget, tuning: Tuning, workers: Workers
    ) -> None:
        self._subproblem, self._budget, self._tuning = subproblem, budget, tuning
        self._workers = workers
        self._graph = subproblem.graph()
        self._best_length = self._length(subproblem.order)

    def initial_tours(self, max_kicks: float) -> Indices:
        """Return the current tour, and as many new ones as their share of the budget pays for."""
        subproblem, budget, tuning = self._subproblem, self._budget, self._tuning
        token, size = budget.token, subproblem.size
        deadline = token.elapsed + tuning.initial_share * budget.seconds_left
        expected = min(budget.kicks_left(self._workers.size), max_kicks)
        members = initial_tours_for(expected, size, tuning)
        count = max(1, initial_tours_for(budget.allow(max_kicks), size, tuning))
        # A call with no budget has no time for the thorough search.
        is_thorough = budget.is_limited and members <= tuning.max_thorough_members
        greedy_lk = GreedyLk(
            subproblem,
            tuning.initial_noise,
            token,
            self._penalties(members),
            is_thorough=is_thorough,
        )
        seeds = [budget.new_seed() for _ in range(count)]
        started = token.elapsed

        def initial_tour(seed: int) -> Indices | None:
            if token.elapsed >= deadline or token.has_expired():
                return None
            return greedy_lk.order(seed)

        made = [order for order in self._workers.map(initial_tour, seeds) if order is not None]
        seconds = min(self._workers.size, len(made)) * (token.elapsed - started)
        each = _member_kicks(size) * (_THOROUGH_COST if is_thorough else 1)
        budget.spend(each * len(made), seconds)
        return np.array([subproblem.order, *made])

    def _penalties(self, members: int) -> Floats:
        """Find node penalties, with more care the more members will share them."""
        subproblem, tuning = self._subproblem, self._tuning
        steps = max(tuning.ascent_steps_a_member * members, tuning.min_ascent_steps)
        steps = min(steps, tuning.max_ascent_steps)
        self._budget.spend(_ASCENT_KICKS_A_POINT * subproblem.size * steps)
        return penalties_for(subproblem, steps, self._budget.token)

    def evolve(self, orders: Indices) -> None:
        """Cool to zero, in time for the end of the budget, and go on until nothing gains."""
        budget, tuning = self._budget, self._tuning
        population, share_spent = Population(orders), budget.gauge()
        mate = self._mating(population)
        lengths, gains = np.array([self._length(order) for order in orders]), np.zeros(len(orders))
        generation = idle = 0
        warm_generations = tuning.warm_generations_a_member * len(orders)
        self._offer(orders, lengths)
        while idle < min(tuning.idle_generations, len(orders) - 1) and not budget.is_spent:
            cooled = max(generation / warm_generations, share_spent() / tuning.warm_share)
            if not mate(tuning.temperature * max(0, 1 - cooled), gains):
                break
            lengths -= gains
            is_record = self._offer(orders, lengths)
            is_closing_in = gains.mean() > tuning.idle_share * (lengths - lengths.min()).mean()
            idle = 0 if cooled < 1 or is_record or is_closing_in else idle + 1
            generation += 1

    def _mating(self, population: Population) -> Callable[[float, Floats], bool]:
        """Return a function that mates the members in a random ring, and fills in the gains.

        It returns whether any two of them differed.
        """
        budget, (count, size) = self._budget, population.orders.shape
        crossovers = [
            Crossover(self._graph, population, budget.token) for _ in range(self._workers.size)
        ]
        price = count * size * _MATING_KICKS_A_POINT + _GENERATION_KICKS
        shares = len(crossovers) if 20 * price > _MIN_SHARED_KICKS * len(crossovers) else 1

        def mate(temperature: float, gains: Floats) -> bool:
            ring, seed = budget.random.sample(range(count), count), budget.new_seed()
            parents_a, parents_b = np.array([ring, ring[1:] + ring[:1]], np.int32)

            def mate_share(share: int) -> int:
                own = slice(count * share // shares, count * (share + 1) // shares)
                return crossovers[share].mate(
                    parents_a[own], parents_b[own], temperature, seed, gains
                )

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
        """Sum a tour exactly, so that it ties with its reverse on every platform."""
        return math.fsum(free_lengths(self._subproblem.metric, order, self._graph.partners).data)
