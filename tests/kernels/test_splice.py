"""Splicing a region back into its tour."""

import numpy as np

from tspdpr._kernels.partition.splice import splice


def test_splicing_carries_the_runs_left_out_in_either_direction():
    order, places = np.arange(10, 20, dtype=np.int32), np.array([0, 2, 3, 6, 7, 9], np.int32)
    slots = np.array([0, 1, 3, 2, 4, 5], np.int32)
    assert splice(order, places, slots).tolist() == [10, 11, 12, 16, 15, 14, 13, 17, 18, 19]
    around_the_end = splice(order, places[1:-1], np.array([3, 2, 1, 0], np.int32))
    assert around_the_end.tolist() == [17, 16, 15, 14, 13, 12, 11, 10, 19, 18]
