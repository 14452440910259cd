"""Small problems that are hard on proofs, and their optima by a dynamic programme."""

import numpy as np

from support.distances import KINDS, random_problem
from support.layouts import LAYOUTS, TRANSFORMS, layout
from tspdpr import Problem, distance_matrix

_COSTS = {
    "few values": lambda rng, shape: rng.integers(0, 3, shape),
    "decimals": lambda rng, shape: rng.integers(1, 30, shape) / 10,
    "even": lambda rng, shape: 2 * rng.integers(1, 9, shape),
    "huge": lambda rng, shape: rng.random(shape) * 1e140,
    "tiny": lambda rng, shape: rng.random(shape) * 1e-300,
    "huge and whole": lambda rng, shape: 10**14 + rng.integers(0, 9, shape),
    "prohibitive": lambda rng, shape: np.where(rng.random(shape) < 0.6, 1e18, rng.random(shape)),
    "negative": lambda rng, shape: rng.integers(-50, 5, shape),
    "nearly whole": lambda rng, shape: rng.integers(1, 5, shape) + 1e-9 * rng.random(shape),
}
CASES = [*KINDS, *LAYOUTS, *_COSTS, "rounded duplicates", "city blocks", "twin rows"]
CASES += ["cosine", "vectors", "GEOM duplicates"]
ONE_WAY_CASES = [f"one-way {case}" for case in _COSTS]


def _values_and_metric(case, size, rng):
    seed = rng.integers(2**32)
    if case in KINDS:
        problem = random_problem(case, size, seed)
        return problem.matrix if problem.points is None else problem.points, problem.metric
    if case in LAYOUTS:
        return layout(case, size, seed, TRANSFORMS[seed % len(TRANSFORMS)]), "euclidean"
    if case == "rounded duplicates":
        return layout("lattice with duplicates", size, seed) * 0.4, "EUC_2D"
    if case == "city blocks":
        return layout("lattice", size, seed) * rng.choice([1, 0.1]), "manhattan"
    if case in ("cosine", "vectors"):
        points = rng.integers(1, 5, (size, rng.integers(2, 7)))
        return points, "cosine" if case == "cosine" else "manhattan"
    if case == "GEOM duplicates":
        return layout("lattice with duplicates", size, seed) * 7e-6, "GEOM"
    if case in ONE_WAY_CASES:
        return _COSTS[case.removeprefix("one-way ")](rng, (size, size)), "matrix"
    if case == "twin rows":
        upper = np.triu(rng.integers(10, 31, (size, size)), 1)
        rows = rng.integers(size, size=size)
        return (upper + upper.T)[np.ix_(rows, rows)], "matrix"
    upper = np.triu(_COSTS[case](rng, (size, size)), 1)
    return upper + upper.T, "matrix"


def hard_problem(case, size, seed):
    """A problem that may have fixed edges, and options that may ask for a path."""
    rng = np.random.default_rng(seed)
    values, metric = _values_and_metric(case, size, rng)
    path = rng.permutation(size).tolist()
    fixed = [path[at : at + 2] for at in range(size - 1) if rng.random() < (0, 0.3)[seed % 2]]
    options = [
        {},
        {},
        {"closed": False},
        {"closed": False, "start": path[0]},
        {"closed": False, "start": path[0], "end": path[-1]},
    ][seed % 5]
    if metric == "matrix":
        return Problem.from_matrix(values, fixed_edges=fixed), options
    return Problem(values, metric, fixed_edges=fixed), options


def optimum(problem, closed=True, start=None, end=None):
    # Complex numbers compare by their real parts first, which here reward each fixed edge.
    size = len(problem)
    costs = np.zeros((size + (not closed),) * 2, complex)
    costs.imag[:size, :size] = distance_matrix(problem)
    ties = [(size, start), (end, size)]
    for a, b in [*problem.fixed_edges.tolist(), *(tie for tie in ties if None not in tie)]:
        costs.real[a, b] = -1
        costs.real[b, a] = -problem.symmetric
    return least_cycle(costs).imag


def least_cycle(costs):
    others = len(costs) - 1
    if not others:
        return 0j
    subsets = np.arange(1 << others)
    counts = sum(subsets >> node & 1 for node in range(others))
    # [subset, node]: the least path from the last node of all through the subset to this node.
    least = np.full((1 << others, others), np.inf, complex)
    least[1 << np.arange(others), np.arange(others)] = costs[-1, :-1]
    for count in range(2, others + 1):
        for node in range(others):
            chosen = subsets[(counts == count) & (subsets >> node & 1 == 1)]
            least[chosen, node] = (least[chosen ^ 1 << node] + costs[:-1, node]).min(axis=1)
    return (least[-1] + costs[:-1, -1]).min()
