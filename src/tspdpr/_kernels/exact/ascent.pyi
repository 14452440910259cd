from typing import final

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.one_tree import SparseGraph

def spacing_of(metric: Metric, candidates: Indices) -> Floats: ...

@final
class Ascent:
    def __init__(self, spacing: Floats, penalties: Floats) -> None: ...
    @property
    def penalties(self) -> Floats: ...
    @property
    def mean_penalties(self) -> Floats: ...
    def climb(
        self, graph: SparseGraph, steps: int, step: float, ratio: float, token: StopToken
    ) -> None: ...
