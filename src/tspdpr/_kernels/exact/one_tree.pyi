from typing import final

from tspdpr._kernels.base.arrays import Flags, Floats, Indices

def distinct_edges(edges: Indices, fixed_count: int, room: Indices) -> tuple[Indices, Flags]: ...

@final
class SparseGraph:
    def __init__(self, size: int, ends: Indices, lengths: Floats, is_fixed: Flags) -> None: ...
    def bound(self, penalties: Floats) -> float: ...
