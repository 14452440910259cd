from typing import final

from tspdpr._kernels.common.arrays import Floats, Indices
from tspdpr._kernels.common.watch import Watch
from tspdpr._kernels.search.graph import Graph

@final
class Breeder:
    def __init__(self, graph: Graph, pin: tuple[int, int], children: int, watch: Watch) -> None: ...
    def breed(
        self,
        parents: Indices,
        mothers: Indices,
        fathers: Indices,
        offspring: Indices,
        gains: Floats,
        seed: int,
    ) -> None: ...

def order_of_links(links: Indices, first: int, away_from: int) -> Indices: ...
