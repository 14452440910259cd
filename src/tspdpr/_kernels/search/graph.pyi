from typing import final

from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.common.metric import Metric

@final
class Graph:
    def __init__(self, metric: Metric, table: Indices, hub: int = ...) -> None: ...
    @property
    def size(self) -> int: ...
