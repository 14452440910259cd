from typing import final

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken

@final
class SmallSearch:
    def __init__(self, size: int, closed: bool) -> None: ...
    @property
    def size(self) -> int: ...
    @property
    def closed(self) -> bool: ...
    @property
    def kicks(self) -> int: ...
    def run(
        self, metric: Metric, start: int, end: int, seed: int, token: StopToken
    ) -> Indices | None: ...
