"""Which paths lie inside which loops."""

import numpy as np
import pytest

from tspdpr._api.containment import enclosing_pairs

shapely = pytest.importorskip("shapely")


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]


def pairs_of(paths, **options):
    first = np.cumsum([0, *map(len, paths)]).astype(np.int32)
    pairs = enclosing_pairs(np.concatenate(paths).astype(float), first, **options)
    assert pairs.dtype == np.int32
    return set(map(tuple, pairs.tolist()))


def closure(pairs):
    while more := {(a, d) for a, b in pairs for c, d in pairs if b == c} - pairs:
        pairs = pairs | more
    return pairs


def test_loops_lines_and_dots_are_enclosed_but_copies_and_crossers_are_not():
    outline = box(0, 0, 10, 10)
    paths = [outline, outline[::-1], box(0, 0, 2, 2), [(4, 4), (5, 5)], [(7, 7)], [(9, 9), (11, 9)]]
    assert pairs_of(paths) == {(inner, outer) for inner in (2, 3, 4) for outer in (0, 1)}
    assert pairs_of([[(0, 0), (9, 0), (9, 9), (0, 9)], [(5, 5)]]) == set()


def test_a_bay_is_outside_and_a_loop_may_cross_itself():
    letter_u = [(0, 0), (9, 0), (9, 9), (6, 9), (6, 3), (3, 3), (3, 9), (0, 9), (0, 0)]
    assert pairs_of([letter_u, box(4, 5, 5, 6), [(1, 8), (8, 8)], [(1, 1)]]) == {(3, 0)}
    bow_tie = [(0, 0), (8, 8), (8, 0), (0, 8), (0, 0)]
    flat = [(0, 4), (4, 4), (8, 4), (0, 4)]
    assert pairs_of([bow_tie, [(1, 4)], [(7, 4)], [(4, 1)]]) == {(1, 0), (2, 0)}
    assert pairs_of([flat, [(1, 4)]]) == set()


def test_concentric_loops_give_one_pair_each():
    paths = [box(-size, -size, size, size) for size in range(1, 200)]
    assert pairs_of(paths) == {(inner, inner + 1) for inner in range(198)}
    assert len(pairs_of(paths[:20], every_pair=True)) == 190


@pytest.mark.parametrize("seed", range(5))
def test_the_pairs_imply_every_enclosure_among_loops_that_cross(seed):
    rng = np.random.default_rng(seed)
    corners = (
        rng.random((60, 1, 2)) * 3 + rng.normal(size=(60, 3, 2)) * rng.random((60, 1, 1)) ** 3 * 5
    )
    shapes = shapely.polygons(corners)
    expected = {
        (a, b) for a in range(60) for b in range(60) if a != b and shapes[b].covers(shapes[a])
    }
    paths = list(corners[:, [0, 1, 2, 0]])
    assert len(expected) > 10
    assert closure(pairs_of(paths)) == expected == pairs_of(paths, every_pair=True)
