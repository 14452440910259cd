from typing import final

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.candidates.graph import Graph

@final
class ArrayTour:
    def __init__(self, graph: Graph, order: Indices) -> None: ...
    def order(self) -> Indices: ...
