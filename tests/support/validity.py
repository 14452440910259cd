import numpy as np
import pytest

from tspdpr import Problem, tour_length

# A closed tour, and each kind of path.
ENDS = [
    {},
    {"start": 2},
    {"closed": False},
    {"closed": False, "start": 2},
    {"closed": False, "end": 1},
    {"closed": False, "start": 2, "end": 1},
]
each_kind_of_ends = pytest.mark.parametrize("ends", ENDS, ids=lambda ends: "-".join(ends) or "tour")


def assert_valid(problem, tour, closed=True, start=None, end=None):
    assert np.array_equal(np.sort(tour.order), np.arange(len(problem)))
    assert tour.closed == closed
    assert tour.length == tour_length(problem, tour.order, closed=closed)
    assert start is None or tour.order[0] == start
    assert end is None or tour.order[-1] == end
    fixed = getattr(problem, "fixed_edges", np.empty((0, 2), int))
    steps = np.abs(np.diff(np.argsort(tour.order)[fixed])).ravel()
    assert np.isin(steps, [1, len(problem) - 1] if closed else [1]).all()


def random_fixed_edges(size, share, rng, closed=True, start=None, end=None):
    """That share of the edges of a random tour or path with these ends."""
    order = [row for row in rng.permutation(size) if row not in (start, end)]
    order = [row for row in (start, *order, end) if row is not None]
    edges = np.column_stack([order, np.roll(order, -1)])[: size - (not closed)]
    return edges[rng.random(len(edges)) < share]


def with_fixed_edges(problem, edges):
    if problem.matrix is not None:
        return Problem.from_matrix(problem.matrix, fixed_edges=edges)
    return Problem(problem.points, problem.metric, fixed_edges=edges)
