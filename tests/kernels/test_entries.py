"""The kernels that change the order and the options together, against plain references."""

import itertools

import numpy as np
import pytest

from tspdpr._kernels.base.metric import metric_for
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.entries.annealing import Annealer
from tspdpr._kernels.entries.route import Route
from tspdpr._solver.model import Model
from tspdpr._solver.options import Options
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.entries_candidates import candidate_items


def random_model(size, seed, most=4, directed=False, groups=1, pairs=0):
    """Each item has strokes that run both ways, with costs. The items in turn keep the rules."""
    rng = np.random.default_rng(seed)
    first = np.append(0, np.cumsum(2 * rng.integers(1, most + 1, size))).astype(np.int32)
    places = np.arange(first[-1], dtype=np.int32)
    values = rng.normal(size=(len(places), len(places) if directed else 2))
    numbers = np.sort(rng.integers(groups, size=size)).astype(np.int32)
    precedence = np.sort(rng.integers(size, size=(pairs, 2)), axis=1).astype(np.int32)
    return Model(
        metric=metric_for("matrix" if directed else "euclidean", values),
        options=Options(first, places, places ^ 1, rng.random(len(places) // 2).repeat(2)),
        directed=directed,
        groups=numbers,
        precedence=precedence[precedence[:, 0] < precedence[:, 1]],
    )


def loaded(model, seed=0):
    token, options = StopToken(), model.options
    reverse = np.full_like(options.reverse, -1) if model.directed else options.reverse
    near = candidate_items(model, Workers(token))
    route = Route(model.metric, options, reverse, near, model.precedence)
    route.load(options.first[:-1], model.groups)
    return route, Annealer(route, seed, token)


def check(model, visits, length):
    items = model.items(visits)
    assert items[0] == 0
    assert sorted(items) == list(range(model.size))
    assert (np.diff(model.groups[items]) >= 0).all()
    assert (np.diff(np.argsort(items)[model.precedence]) > 0).all()
    assert length == pytest.approx(model.length(visits))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_the_layered_path_is_the_best_choice_of_options(size, directed):
    for seed in range(5):
        model = random_model(size, seed, most=2, directed=directed)
        route, annealer = loaded(model)
        annealer.layers.choose_all(100, True)
        choices = itertools.product(
            *itertools.starmap(range, itertools.pairwise(model.options.first))
        )
        best = min(model.length(np.array(each, np.int32)) for each in choices)
        check(model, route.options(), route.length)
        assert route.length == pytest.approx(best)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("groups", "pairs"), [(1, 0), (4, 0), (1, 30), (3, 300), (40, 10)])
def test_every_change_keeps_the_constraints_and_the_length(directed, groups, pairs):
    for seed, size in enumerate([2, 3, 7, 14, 30, 60]):
        model = random_model(size, seed, 20 if size == 14 else 3, directed, groups, pairs)
        route, annealer = loaded(model, seed)
        donor, before = route.options(), route.length
        annealer.descend()
        check(model, route.options(), route.length)
        assert route.length <= before
        if seed % 2:
            route.tabulate()
        for _ in range(15):
            # A huge threshold accepts every kick, so a faulty one cannot hide.
            best, length, done = annealer.run(3, 1e9)
            check(model, best, length)
            check(model, route.options(), route.length)
            assert done == 3
            own, before = route.options(), route.length
            annealer.cross(donor, 3)
            check(model, route.options(), route.length)
            assert route.length <= before
            donor = own


def test_candidates_are_other_items_of_the_same_group():
    model = random_model(90, 0, groups=7)
    for item, row in enumerate(candidate_items(model, Workers(StopToken())).tolist()):
        listed = [other for other in row if other >= 0]
        assert row[: len(listed)] == listed
        assert len(set(listed) - {item}) == len(listed) >= 5
        assert set(model.groups[listed]) == {model.groups[item]}
