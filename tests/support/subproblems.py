"""Subproblems, made as `solve` makes them, for tests of the search's parts."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from support.distances import KINDS, random_problem
from support.validity import ENDS, random_fixed_edges
from tspdpr._api.modelling import model_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.table import candidate_table
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.conform import conforming_route
from tspdpr._solver.reduce.open_path import close_path
from tspdpr._solver.reduce.reduced import Reduced
from tspdpr._solver.reduce.renumbering import renumber
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.run import Run
from tspdpr._solver.search.subproblem import Subproblem
from tspdpr._solver.search.tuning import Tuning

# Takes small inputs down the path of large ones.
SMALL_REGIONS = Tuning(
    whole_points=300,
    region_points=200,
    matrix_whole_points=300,
    uneven_whole_points=300,
    uneven_region_points=200,
)


def new_run(kicks=float("inf"), **tuning):
    return Run(Budget(StopToken(), 0, kicks), tuning=Tuning(**tuning))


def closed_and_renumbered(model):
    chain = Reduced(model) if model.closed else close_path(model, new_run())
    step = renumber(chain.model, new_run())
    return chain if step is None else chain.then(step)


def random_subproblem(kind, size, seed, fixed_share=0, **ends):
    """With a random order, and every point active."""
    rng, workers = np.random.default_rng(seed), new_run().workers
    fixed = random_fixed_edges(size, fixed_share, rng, **ends)[: size - 4].astype(np.int32)
    model = replace(model_of(random_problem(kind, size, seed)), fixed=fixed, **ends)
    if model.metric.name == "matrix" and (low := model.metric.values.min()) < 0:
        # The kernels take no negative cost, as the solver shifts them away first.
        shifted = (model.metric.values - low) * (1 - np.eye(size))
        model = replace(model, metric=Metric("matrix", shifted))
    reduced = closed_and_renumbered(model)
    problem = reduced.model
    nearest = nearest_neighbours(problem.metric, 8, workers)
    table = candidate_table(problem.metric, nearest, 3, workers, problem.size - size)
    order = reduced.encode(conforming_route(model, rng.permutation(size).astype(np.int32)))
    return Subproblem(problem.metric, table, problem.fixed, order, order.copy())


subproblems = st.builds(
    lambda kind, size, seed, share, ends: random_subproblem(kind, size, seed, share, **ends),
    st.sampled_from(KINDS),
    st.integers(13, 100),
    st.integers(0, 999),
    st.sampled_from([0, 0, 0.1, 0.7]),
    st.sampled_from(ENDS),
)


def edge_set(order):
    return {frozenset(edge) for edge in zip(order, np.roll(order, -1), strict=True)}


def checked_cost(subproblem, order):
    """Of a tour that must visit every point and hold every fixed edge, which costs nothing."""
    assert sorted(order) == list(range(subproblem.size))
    fixed, edges = set(map(frozenset, subproblem.fixed)), edge_set(order)
    assert fixed <= edges
    free = [sorted(edge) for edge in edges - fixed if subproblem.metric.size not in edge]
    return subproblem.metric.between(*np.array(free, np.int32).reshape(-1, 2).T.copy()).sum()
