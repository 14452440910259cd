from typing import final

from tspdpr._kernels.base.arrays import Flags, Indices
from tspdpr._kernels.candidates.graph import Graph

@final
class ArrayTour:
    def __init__(self, graph: Graph, order: Indices, fixed: Flags) -> None: ...
    def order(self, first: int, away_from: int) -> Indices: ...
