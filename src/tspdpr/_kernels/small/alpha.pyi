from typing import final

from tspdpr._kernels.base.arrays import Floats, Indices

@final
class AlphaNeighbours:
    def __init__(self, costs: Floats, table: Indices) -> None: ...
    def fill(self) -> None: ...
