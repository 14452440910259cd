from typing import final

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.lk.array_tour import ArrayTour

@final
class LinKernighan:
    max_steps: int
    may_undo: bool
    max_patched: int
    def __init__(self, tour: ArrayTour, token: StopToken) -> None: ...
    def deepen(self) -> None: ...
    def run(self, points: Indices) -> float: ...
