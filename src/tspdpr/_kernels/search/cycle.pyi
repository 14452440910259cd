from typing import final

from tspdpr._kernels.common.arrays import Flags, Indices
from tspdpr._kernels.search.graph import Graph

@final
class Cycle:
    def __init__(self, graph: Graph, order: Indices, pinned: Flags) -> None: ...
    def order(self, first: int, away_from: int) -> Indices: ...
