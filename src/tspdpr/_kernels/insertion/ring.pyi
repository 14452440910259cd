from typing import final

from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.common.metric import Metric

@final
class Ring:
    def __init__(self, metric: Metric, subtour: Indices, pinned: bool = False) -> None: ...
    def order_from(self, point: int) -> Indices: ...
