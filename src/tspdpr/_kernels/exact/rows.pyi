from typing import final

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.exact.cut import Cut, Support

def sparse_rows(
    cuts: list[Cut], graph: Support, choose_multipliers: bool
) -> tuple[Indices, Indices, Floats, Floats]: ...

@final
class RowWriter:
    def __init__(self, graph: Support) -> None: ...
