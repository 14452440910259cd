import pytest

import tspdpr
from support.layouts import layout
from tspdpr._solver.construction.recipe import METHODS, RELOCATIONS


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("relocate", RELOCATIONS)
def test_replaying_the_steps_gives_the_tour(method, relocate):
    points = layout("uniform", 150, seed=1)
    history = tspdpr.trace(points, method, relocate=relocate)
    *_, last = history.subtours()
    assert history.tour == tspdpr.construct(points, method, relocate=relocate)
    assert last.tolist() == history.tour.order.tolist()
    assert sum(step.kind == "relocate" for step in history.steps) == history.tour.relocations > 0


def test_points_that_are_all_on_the_hull_take_no_step():
    history = tspdpr.trace([(0, 0), (1, 0), (0, 1)])
    assert (history.start, history.steps) == ((0, 1, 2), ())
