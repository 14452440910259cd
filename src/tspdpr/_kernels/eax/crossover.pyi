from typing import final

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.graph import Graph

@final
class Breeder:
    def __init__(
        self, graph: Graph, pin: tuple[int, int], children: int, token: StopToken
    ) -> None: ...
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
