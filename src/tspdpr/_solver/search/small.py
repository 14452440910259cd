"""The short way for a small, plain problem with no budget: one kernel call, and no reductions."""

import threading

from tspdpr._kernels.base.arrays import NO_NODE
from tspdpr._kernels.small.search import SmallSearch
from tspdpr._solver.incumbent import Incumbent
from tspdpr._solver.model import Feature
from tspdpr._solver.runtime.run import Run

_SUPPORTED = (Feature.NONE, Feature.OPEN_PATH)
# The kernel needs more points than it lists neighbours. Its time grows with their square.
_MIN_POINTS, _MAX_POINTS = 10, 400

# Each thread keeps the memory of its last search, at most 3 MB. Allocating it takes longer than
# solving twenty points does.
_spare = threading.local()


def solve_small(best: Incumbent, run: Run) -> bool:
    """Offer a route, if the model is one for the small search, and return whether it was."""
    model, budget = best.model, run.budget
    size = model.size
    if not _MIN_POINTS <= size <= _MAX_POINTS or size <= run.tuning.exact_points:
        return False
    if budget.is_limited or best.has_route or model.features not in _SUPPORTED:
        return False
    # It is taken out while in use, as a progress callback may solve a problem of its own.
    search: SmallSearch | None = vars(_spare).pop("search", None)
    if search is None or search.size != size or search.closed != model.closed:
        search = SmallSearch(size, model.closed)
    start = NO_NODE if model.start is None else model.start
    end = NO_NODE if model.end is None else model.end
    order = search.run(model.metric, start, end, budget.seed, run.token)
    _spare.search = search
    if order is not None:
        budget.kicks += search.kicks
        best.offer(order, "nearest-neighbour+lk")
    run.token.raise_if_over()
    return order is not None
