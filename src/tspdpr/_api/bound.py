"""How short a tour could be."""

import math

import numpy as np

from tspdpr._api.checks import check_amount
from tspdpr._api.modelling import posed
from tspdpr._api.problem import ProblemLike, as_problem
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
    """Return a length that no tour can beat, in the problem's metric.

    Compare it with a tour's length to see how much shorter a tour could be at most. It is the
    Held-Karp bound or slightly less, which for plain points is usually within 1% of the shortest
    tour. With groups, precedence, `one_of`, strokes or paths it can be much further below. It is
    infinite if the legs of infinite cost clearly leave no tour.

    Args:
        problem: Anything that `solve` takes.
        time_limit: The most seconds to spend on raising the bound. A first bound is always
            computed, even if that takes longer. Without a limit, every run gives the same result.
        start: The row that a tour must visit first.
        end: The row that an open path must visit last.
        closed: False gives a bound for open paths, which do not return to their first point.

    >>> round(lower_bound([(0, 0), (4, 3), (4, 0), (0, 3), (2, 0)]), 6)
    14.0
    """
    token = StopToken(math.inf if time_limit is None else check_amount("time_limit", time_limit))
    model = posed(as_problem(problem), closed, start, end)
    if model.size < 2:
        return model.length(model.route(np.arange(model.size, dtype=np.int32)))
    return lower_bound_of(model, Run(Budget(token, 0)))
