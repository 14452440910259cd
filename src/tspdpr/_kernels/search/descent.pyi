from typing import final

from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.common.watch import Watch
from tspdpr._kernels.search.cycle import Cycle

@final
class Descent:
    def __init__(self, cycle: Cycle, watch: Watch, most_steps: int = ...) -> None: ...
    def run(self, points: Indices) -> float: ...
