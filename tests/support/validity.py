import numpy as np
import pytest

from tspdpr import tour_length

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
