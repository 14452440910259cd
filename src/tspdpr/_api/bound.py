"""How short a tour could be."""

import math

import numpy as np

from tspdpr._api.checks import check_amount
from tspdpr._api.problem import ProblemLike, as_problem, posed
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.exact.lower_bound import lower_bound_of
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.run import Run


def lower_bound(
    problem: ProblemLike,
    time_limit: float | None = None,
    start: int | None = None,
    end: int | None = None,
    closed: bool = True,
) -> float:
    """A proof of how short a tour can be: none is shorter than this, in the problem's metric.

    It is Held and Karp's bound, or a little under it, which is mostly within 1% of the optimum.
    Groups get a weaker one. It is infinite if missing arcs plainly leave no tour.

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
    model = posed(as_problem(problem), closed, start, end)
    if model.size < 2:
        return model.length(model.route(np.arange(model.size, dtype=np.int32)))
    return lower_bound_of(model, Run(Budget(token, 0)))
