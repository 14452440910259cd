from typing import final

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.metric import Metric

@final
class Graph:
    def __init__(
        self, metric: Metric, table: Indices, fixed: Indices, penalties: Floats | None = None
    ) -> None: ...
    @property
    def size(self) -> int: ...
    @property
    def partners(self) -> Indices: ...

def free_lengths(metric: Metric, order: Indices, partners: Indices) -> Floats: ...
