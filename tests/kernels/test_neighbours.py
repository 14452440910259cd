"""K-d order and nearest neighbours, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.layouts import layout, layouts
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.geometry.kdorder import kd_order
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.runtime.workers import Workers

ALONE = Workers(StopToken())


@st.composite
def places(draw):
    points = draw(layouts(2, 300))
    return np.column_stack([points, points[::-1, 0]]) if draw(st.booleans()) else points


def assert_nearest(table, matrix, wanted):
    rows = np.arange(len(matrix))[:, None]
    others = np.where(rows == rows.T, np.inf, matrix)
    expected = np.sort(others, axis=1)[:, : min(wanted, len(matrix) - 1)]
    # Below 1e-150, squares underflow.
    np.testing.assert_allclose(others[rows, table], expected, rtol=1e-12, atol=1e-150)
    assert all(len(set(row)) == len(row) for row in table.tolist())


@settings(max_examples=40)
@given(places())
def test_kd_order_splits_every_aligned_block_across_its_longest_axis(points):
    order = kd_order(points, ALONE)
    assert sorted(order) == list(range(len(points)))
    for half in (2, 4, 8, 16, 32, 64, 128, 256):
        for begin in range(0, len(points) - half, 2 * half):
            block = points[order[begin : begin + 2 * half]]
            along = block[:, np.ptp(block, axis=0).argmax()]
            assert along[:half].max() <= along[half:].min()


@settings(max_examples=120)
@given(places(), st.sampled_from([1, 5, 8, 8, 8, 20]), st.sampled_from([1, 1, 4]))
def test_neighbours_are_the_nearest_in_their_sample(points, wanted, stride):
    points = points[kd_order(points, ALONE)]
    table = nearest_neighbours(Metric("euclidean", points), wanted, ALONE, stride)
    sample = points[::stride]
    assert not (table % stride).any()
    assert_nearest(table // stride, np.linalg.norm(sample[:, None] - sample, axis=2), wanted)


@pytest.mark.parametrize("count", [2, 9, 70])
def test_neighbours_come_from_a_matrix_too(count):
    upper = np.triu(np.random.default_rng(count).integers(20, size=(count, count)), 1)
    matrix = (upper + upper.T).astype(float)
    assert_nearest(nearest_neighbours(Metric("matrix", matrix), 8, ALONE), matrix, 8)


def test_the_crew_changes_nothing_even_among_ties():
    points = layout("lattice with duplicates", 80_000)
    order = kd_order(points, ALONE)
    metric = Metric("euclidean", points[order])
    with Workers(StopToken(), 3) as workers:
        assert np.array_equal(kd_order(points, workers), order)
        table = nearest_neighbours(metric, 8, workers)
    assert np.array_equal(table, nearest_neighbours(metric, 8, ALONE))
