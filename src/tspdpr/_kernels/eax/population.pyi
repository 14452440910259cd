from typing import final

from tspdpr._kernels.base.arrays import Indices

@final
class Population:
    def __init__(self, orders: Indices) -> None: ...
    @property
    def orders(self) -> Indices: ...
    def recount(self) -> None: ...
