from typing import final

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric

@final
class Graph:
    def __init__(self, metric: Metric, table: Indices, dummy: int = ...) -> None: ...
    @property
    def size(self) -> int: ...
