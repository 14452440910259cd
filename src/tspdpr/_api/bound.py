"""How short a tour could be."""

import math

from tspdpr._api.checks import check_amount
from tspdpr._api.constraints import checked_constraints
from tspdpr._api.problem import ProblemLike, as_problem, metric_of, special_kind, stops_of
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.bound import lower_bound_of
from tspdpr._solver.workers import Workers


def lower_bound(
    problem: ProblemLike,
    time_limit: float | None = None,
    start: int | None = None,
    end: int | None = None,
    closed: bool = True,
) -> float:
    """A proof of how short a tour can be: none is shorter than this, in the problem's metric.

    It is Held and Karp's bound, or a little under it, which is mostly within 1% of the optimum.

    Args:
        problem: A `Problem`, or an array-like with a row of 2 or 3 coordinates a point.
        time_limit: Go on raising the bound for at most this many seconds. A first bound is found
            however short it is. Without it, the result is repeatable.
        start: As for `solve`.
        end: As for `solve`.
        closed: False bounds an open path.

    >>> round(lower_bound([(0, 0), (4, 3), (4, 0), (0, 3), (2, 0)]), 6)
    14.0
    """
    token = StopToken(math.inf if time_limit is None else check_amount("time_limit", time_limit))
    problem = as_problem(problem)
    if kind := special_kind(problem):
        raise ValueError(f"lower_bound cannot take a problem with {kind}")
    if problem.matrix is None and (
        problem.metric == "cosine" or metric_of(problem).places() is None
    ):
        raise ValueError("lower_bound cannot take vectors: pass their distance_matrix")
    constraints = checked_constraints(stops_of(problem), problem.fixed_edges, closed, start, end)
    if len(problem) < 2:
        return 0.0
    return lower_bound_of(metric_of(problem), constraints, Workers(token))
