from collections.abc import Callable

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.construct.linked_tour import _Steps
from tspdpr._solver.runtime.workers import Workers

def multilevel(
    metric: Metric,
    subtour: Indices,
    workers: Workers,
    max_fragment: int,
    fixed: Indices | None = None,
    by_angle: bool = False,
    steps: _Steps | None = None,
    meanwhile: Callable[[Indices], object] | None = None,
) -> tuple[Indices, int, Indices]: ...
