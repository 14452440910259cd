from collections.abc import Callable

from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.common.crew import Crew
from tspdpr._kernels.common.metric import Metric
from tspdpr._kernels.insertion.ring import _Steps

def multilevel(
    metric: Metric,
    subtour: Indices,
    crew: Crew,
    max_fragment: int,
    pinned: bool = False,
    by_angle: bool = False,
    steps: _Steps | None = None,
    meanwhile: Callable[[Indices], object] | None = None,
) -> tuple[Indices, int, Indices]: ...
