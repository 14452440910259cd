import itertools
from dataclasses import replace

import numpy as np
import pytest

import tspdpr
from tspdpr import Problem, Tour, insert

SIZE = 9
KINDS = ["points", "one-way", "missing", "strokes", "loops", "sets", "home", "rules", "home rules"]


def made(kind, rng):
    points = rng.random((SIZE, 2))
    if kind in ("one-way", "missing"):
        costs = rng.normal(size=(SIZE, SIZE))
        costs[rng.random(costs.shape) < 0.1 * (kind == "missing")] = np.inf
        return Problem.from_matrix(costs)
    if kind == "strokes":
        return Problem.from_strokes(points, rng.random((SIZE, 2)))
    if kind == "loops":
        return Problem.from_paths(rng.random((SIZE, 3, 2))[:, [0, 1, 2, 0]], home=(0, 0))
    options = {"home": (0.5, 2)} if "home" in kind else {}
    if "rules" in kind:
        options |= {"groups": [0] * 6 + [1] * 3, "fixed_edges": [(4, 5)]}
        options["precedence"] = [(0, 1), (1, 2), (2, 3), (8, 6)]
    return Problem(points, one_of=np.arange(SIZE) // 2 if kind == "sets" else None, **options)


def visits(tour):
    """Each stop with the way in which it is entered."""
    ways = tour.flipped if tour.entry is None else tour.entry
    ways = np.zeros(len(tour), int) if ways is None else ways
    return list(zip(tour.order.tolist(), map(int, ways), strict=True))


def cost(problem, stops, closed):
    """The length of a tour of some of the rows, from the definitions."""
    rows = [row for row, _ in stops]
    if problem.matrix is not None:
        return sum(problem.matrix[leg] for leg in itertools.pairwise(rows + rows[:closed]))
    if problem.paths:
        ends = [(problem.paths[row][vertex],) * 2 for row, vertex in stops]
    elif problem.points is None:
        ends = [(problem.starts[row], problem.ends[row])[:: 1 - 2 * way] for row, way in stops]
    else:
        ends = [(problem.points[row],) * 2 for row in rows]
    ends = ends if problem.home is None else [(problem.home,) * 2, *ends]
    return sum(np.hypot(*(a[1] - b[0])) for a, b in itertools.pairwise(ends + ends[:closed]))


def is_allowed(problem, stops, closed):
    at = {row: position for position, (row, _) in enumerate(stops)}
    groups = [problem.groups[row] for row in at] if problem.groups else []
    pairs = [*itertools.combinations(range(4), 2), (8, 6)] if groups else []
    steps = (1, len(at) - 1) if closed and problem.home is None else (1,)
    return (
        groups == sorted(groups)
        and all(at[a] < at[b] for a, b in pairs if a in at and b in at)
        and all(abs(at[a] - at[b]) in steps for a, b in problem.fixed_edges)
    )


def by_brute_force(problem, stops, closed):
    sets = problem.one_of or range(SIZE)
    ways = 3 if problem.paths else 2 if problem.reversible else 1
    for new in sorted(set(sets) - {sets[row] for row, _ in stops}):
        tried = [
            [*stops[:slot], (row, way), *stops[slot:]]
            for row, way in itertools.product(range(SIZE), range(ways))
            for slot in [*range(1, len(stops) + 1), 0]
            if sets[row] == new
        ]
        allowed = [each for each in tried if is_allowed(problem, each, closed)]
        stops = min(allowed, key=lambda each: round(cost(problem, each, closed), 9))
    return stops


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_each_row_goes_where_it_costs_least(kind, closed):
    for seed in range(6):
        problem = made(kind, np.random.default_rng(seed))
        whole = tspdpr.solve(problem, closed=False)
        kept = np.isin(whole.order, [0, 3, 4, 5, 6])
        parts = {key: getattr(whole, key) for key in ("flipped", "entry")}
        parts = {key: value[kept] for key, value in parts.items() if value is not None}
        given = Tour(whole.order[kept], 0, "given", closed=closed, **parts)
        if cost(problem, visits(given), closed) == np.inf:
            continue
        tour = insert(problem, given)
        expected = by_brute_force(problem, visits(given), closed)
        assert tour.length == pytest.approx(cost(problem, expected, closed))
        assert [each for each in visits(tour) if each in visits(given)] == visits(given)
        for result in tour, insert(problem, given, "point"):
            assert is_allowed(problem, visits(result), closed)
            assert result.length == pytest.approx(cost(problem, visits(result), closed))
            assert result.length == pytest.approx(tspdpr.legs(problem, result).sum())
            assert result.length == tspdpr.tour_length(problem, result)


def with_the_thesiss_dpr(d, tour):
    moves = 0
    for new in sorted(set(range(len(d))) - set(tour)):

        def detour(point, start):
            end = tour[(tour.index(start) + 1) % len(tour)]
            return (
                np.inf if point in (start, end) else d[start, point] + d[point, end] - d[start, end]
            )

        tour.insert(tour.index(min(tour, key=lambda start: detour(new, start))) + 1, new)
        for at in range(len(tour)):
            point, before, after = tour[at], tour[at - 1], tour[(at + 1) % len(tour)]
            start = min(tour[tour.index(new) - 1], new, key=lambda start: detour(point, start))
            if detour(point, start) < d[before, point] + d[point, after] - d[before, after] - 1e-9:
                tour.remove(point)
                tour.insert(tour.index(start) + 1, point)
                moves += 1
    return tour, moves


@pytest.mark.parametrize("seed", range(10))
def test_relocation_is_the_thesiss_walk(seed):
    rng = np.random.default_rng(seed)
    problem = (
        Problem(rng.random((40, 2))) if seed % 2 else Problem.from_matrix(rng.random((40, 40)))
    )
    given = rng.permutation(40)[:15].tolist()
    order, moves = with_the_thesiss_dpr(tspdpr.distance_matrix(problem), given.copy())
    tour = insert(problem, given, relocate="point")
    assert tour.order.tolist() == np.roll(order, -order.index(given[0])).tolist()
    assert tour.relocations == moves > 0


@pytest.mark.parametrize("given", [[], [2], [2, 0, 1]])
@pytest.mark.parametrize("relocate", [None, "point"])
def test_a_tour_may_be_empty_or_complete(given, relocate):
    assert insert([(0, 0), (3, 0), (3, 4)], given, relocate).length == 12


def test_a_new_row_may_replace_a_missing_arc():
    costs = np.array([[0, 1, 9, 2], [9, 0, np.inf, 50], [1, 9, 0, 2], [2, 2, 50, 0]])
    assert insert(Problem.from_matrix(costs), [0, 1, 2]).order.tolist() == [0, 1, 3, 2]
    costs[1, 3] = np.inf
    with pytest.raises(tspdpr.NoTourError, match="missing arc") as caught:
        insert(Problem.from_matrix(costs), [0, 1, 2])
    assert len(caught.value.tour) == 4


@pytest.mark.parametrize(
    ("options", "given", "message"),
    [
        ({}, [0, 1, 0], "repeats row 0"),
        ({}, [0, 7], "row 7"),
        ({"fixed_edges": [(1, 4)]}, [0, 1], "cannot add row 4, because it has a fixed edge"),
        ({"fixed_edges": [(0, 2)]}, [0, 1, 2, 3], "breaks a fixed edge"),
        ({"groups": list("aabbb")}, [2, 0], "breaks the order of the groups"),
        ({"precedence": [(0, 1)]}, [1, 0], "breaks precedence"),
        ({"precedence": [(0, 4), (4, 1)]}, [1, 0], "no place for row 4"),
    ],
)
def test_refusals(options, given, message):
    with pytest.raises(ValueError, match=message):
        insert(Problem(np.arange(10).reshape(5, 2), **options), given)


def test_legs_are_in_the_order_of_the_tour():
    corner, tour = [(0, 0), (3, 0), (3, 4)], Tour([1, 2, 0], 0, "given")
    assert tspdpr.legs(corner, tour).tolist() == [4, 5, 3]
    assert tspdpr.legs(corner, replace(tour, closed=False)).tolist() == [4, 5]
    assert tspdpr.legs(Problem(corner, home=(1, 0)), tour).tolist() == [2, 4, 5, 1]
    assert tspdpr.legs([], []).tolist() == []
