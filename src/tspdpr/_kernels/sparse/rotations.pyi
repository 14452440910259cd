from typing import final

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken

@final
class Rotations:
    def __init__(self, metric: Metric, partners: Indices, seed: int, token: StopToken) -> None: ...
    def repair(self, order: Indices, patience: float, max_work: float) -> tuple[int, int]: ...
