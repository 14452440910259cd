"""Finding duplicate points, and putting them back."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.geometry.duplicates import first_duplicates, with_duplicates


@given(st.lists(st.tuples(*[st.sampled_from([0.0, -0.0, 1.0, 2.0])] * 2), min_size=2))
def test_duplicates_are_found_and_put_back_behind_their_first(points):
    expected = [0] + [points.index(point, 1) for point in points[1:]]
    firsts = first_duplicates(np.array(points), np.zeros(1, np.int32), StopToken())
    if firsts is None:
        assert expected == list(range(len(points)))
    else:
        assert firsts.tolist() == expected
        order = np.unique(firsts)[::-1].copy()
        grouped = sorted(range(len(points)), key=lambda row: -expected[row])
        assert with_duplicates(order, firsts).tolist() == grouped
