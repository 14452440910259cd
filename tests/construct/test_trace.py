import numpy as np
import pytest

import tspdpr


@pytest.mark.parametrize("method", ["cich", "chi", "cca"])
def test_replaying_the_steps_gives_the_tour(method):
    points = np.random.default_rng(1).random((150, 2))
    history = tspdpr.trace(points, method)
    *_, last = history.subtours()
    assert history.tour == tspdpr.construct(points, method)
    assert last.tolist() == history.tour.order.tolist()
    assert sum(step.kind == "relocate" for step in history.steps) == history.tour.relocations > 0
