"""The optimum of a case from `kinds.py`, by an integer model that uses none of the solver."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components


def integer_optimum(case):
    """Each variable is an arc, from one way to visit a stop to one way to visit another."""
    size, ways = case.costs.shape[:2]
    closed, start, end = (case.options.get(name) for name in ("closed", "start", "end"))
    costs, groups = case.costs, case.groups
    if not closed:
        # One more stop, which costs nothing to reach, closes the path.
        costs = np.pad(costs, [(0, 1), (0, 0)] * 2)
        groups = np.append(groups, groups.max() + 1)
    count, group_count = len(costs), groups.max() + 1
    tail, tail_way, head, head_way = np.nonzero(np.isfinite(costs))
    steps = (groups[head] - groups[tail]) % group_count
    is_allowed = (tail != head) & (steps <= 1)
    if start is not None and group_count > 1:
        is_allowed &= (head != start) | (steps == 1)
    if end is not None:
        is_allowed &= (tail != end) | (head == size)
    arcs = np.array([tail, tail_way, head, head_way])[:, is_allowed]
    tail, tail_way, head, head_way = arcs

    rows = [(tail == stop, 1, 1) for stop in range(count)]
    for stop, way in np.ndindex(count, ways):
        leaves, enters = (tail == stop) & (tail_way == way), (head == stop) & (head_way == way)
        rows.append((leaves.astype(int) - enters, 0, 0))
    if group_count > 1:
        rows.append((groups[tail] != groups[head], group_count, group_count))
    for a, b in case.fixed:
        is_backwards = (tail == b) & (head == a) & case.problem.symmetric
        rows.append(((tail == a) & (head == b) | is_backwards, 1, 1))

    while True:
        matrix, lows, highs = map(np.array, zip(*rows, strict=True))
        result = milp(
            costs[tuple(arcs)],
            constraints=LinearConstraint(matrix.astype(float), lows, highs),
            integrality=1,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        taken = result.x > 0.5
        links = coo_array((np.ones(count), (tail[taken], head[taken])), shape=(count, count))
        subtours, labels = connected_components(links.toarray())
        if subtours == 1:
            return costs[tuple(arcs[:, taken])].sum()
        for label in range(subtours):
            rows.append(((labels[tail] == label) & (labels[head] != label), 1, np.inf))
