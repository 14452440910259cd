"""Why a length differs from the one that the thesis prints."""

from collections.abc import Callable

import numpy as np

import tspdpr
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.construction.geometry import polar_scan

NOISE = 1e-8  # of the points' extent
# The first seed of noise that gives a row's printed length. `--tries N` looks for more.
SEEDS = {
    ("eil101", "cich", 1): 0,
    ("d198", "cich", 0): 54,
    ("d198", "cich", 1): 45,
    ("fl417", "cich", 0): 0,
    ("p654", "cich", 0): 16,
    ("lin318", "chi", 0): 4,
    ("lin318", "chi", 1): 3,
    ("pr299", "chi", 0): 2,
    ("pr299", "chi", 1): 15,
    ("d198", "chi", 0): 1,
    ("d198", "chi", 1): 2,
    ("d493", "chi", 0): 2,
    ("d493", "chi", 1): 4,
    ("fl417", "chi", 0): 4,
    ("fl417", "chi", 1): 2,
    ("lin318", "cca", 1): 0,
    ("pr107", "cca", 1): 8,
    ("pr144", "cca", 0): 2,
    ("pr144", "cca", 1): 2,
    ("pr439", "cca", 0): 4,
    ("pr439", "cca", 1): 0,
    ("d198", "cca", 0): 2,
    ("d198", "cca", 1): 1,
    ("d493", "cca", 0): 1,
    ("d493", "cca", 1): 1,
    ("fl417", "cca", 1): 9,
}


def matches(length: float, printed: float) -> bool:
    return abs(length - printed) <= max(1.5, 1e-6 * printed)


def gales_order(points: np.ndarray, method: str) -> tuple[np.ndarray, int]:
    """Steps 1 to 5 of docs/thesis.md with the three quirks listed there, and the moves made."""
    rows, hull = polar_scan(points, 0, StopToken())
    d, tour, moves = tspdpr.distance_matrix(points[rows]), hull.tolist(), 0
    outside = np.setdiff1d(np.arange(len(d)), hull)
    while len(outside):
        chosen, after = select(d, np.array(tour), outside, method)
        tour.insert(after + 1, outside[chosen])
        outside = np.delete(outside, chosen)
        if after + 2 < len(tour):  # quirk 1
            moves += relocate(d, tour, after + 1)
    return rows[tour], moves


def select(d: np.ndarray, tour: np.ndarray, outside: np.ndarray, method: str) -> tuple[int, int]:
    """The places of the point to insert, and of the start of its edge."""
    to_ends = d[outside].take(np.append(tour, tour[0]), axis=1)
    edges, each = d[tour, np.roll(tour, -1)], np.arange(len(outside))
    costs = np.maximum((to_ends[:, :-1] + to_ends[:, 1:]) - edges, 0)
    best = costs.argmin(axis=1)
    a, b, edge = to_ends[each, best], to_ends[each, best + 1], edges[best]
    if method == "cich":
        keys = costs[each, best]
    elif method == "chi":
        keys = np.maximum((a + b) / edge, 1)
    else:
        keys = np.maximum(((a * a + b * b) - edge * edge) / (2 * a * b), -1)
    return keys.argmin(), best[keys.argmin()]


def relocate(d: np.ndarray, tour: list[int], new: int) -> int:
    """Quirk 2: `new` is a place in the array, whichever point a move shifts into it."""
    moves = walked = 0
    while True:
        points, (left, middle, right) = np.array(tour), tour[new - 1 : new + 2]
        before, after = np.roll(points, 1), np.roll(points, -1)
        around = d[before, points] + d[points, after]
        on_left = np.maximum((d[left, points] + d[middle, points]) - d[left, middle], 0)
        on_right = np.maximum((d[middle, points] + d[right, points]) - d[middle, right], 0)
        on_left[new - 1] = np.inf
        gains = (around - d[before, after]) - np.minimum(on_left, on_right)
        gains[:walked] = gains[new : new + 2] = 0  # quirk 3
        if not (gains > 1e-12 * around).any():
            return moves
        place = (gains > 1e-12 * around).argmax()
        point = tour.pop(place)
        tour.insert(tour.index(middle) + (on_right[place] < on_left[place]), point)
        moves, walked = moves + 1, place + 1


def cause(row: dict[str, str], points: np.ndarray, tries: int) -> str:
    """Of a row that `construct` does not match. Every cause but a misprint is verified here."""
    key = row["instance"], row["method"], int(row["dpr"])

    def gives_it(build: Callable[[np.ndarray], np.ndarray], seed: int | None) -> bool:
        noise = 0 if seed is None else np.random.default_rng(seed).uniform(-1, 1, points.shape)
        order = build(points + NOISE * np.ptp(points, axis=0).max() * noise)
        return matches(tspdpr.tour_length(points, order), float(row["expected_length"]))

    def released(moved: np.ndarray) -> np.ndarray:
        return tspdpr.construct(moved, row["method"], relocate="point" if key[2] else None).order

    def gales(moved: np.ndarray) -> np.ndarray:
        return gales_order(moved, row["method"])[0]

    if row["note"]:
        return "misprint"
    if key[2] and gives_it(gales, None):
        return "quirks"
    for seed in [SEEDS[key]] if key in SEEDS else range(tries):
        is_tie = gives_it(released, seed)
        if is_tie or (key[2] and gives_it(gales, seed)):
            if key not in SEEDS:
                print(f"{key}: {seed},")
            return "ties" if is_tie else "ties and quirks"
    return "unexplained"
