from typing import TypeAlias, final

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric

_Steps: TypeAlias = list[tuple[bool, list[int], int]]

@final
class LinkedTour:
    def __init__(
        self,
        metric: Metric,
        subtour: Indices,
        fixed: Indices | None = None,
        steps: _Steps | None = None,
    ) -> None: ...
    @property
    def relocations(self) -> int: ...
    def order(self) -> Indices: ...
