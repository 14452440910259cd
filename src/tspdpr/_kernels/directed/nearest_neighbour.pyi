from typing import final

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.directed.digraph import Digraph
from tspdpr._kernels.geometry.kdtree import KdTree

@final
class ItemSet:
    def __init__(self, graph: Digraph, tree: KdTree | None) -> None: ...
    def nearest_heads(
        self, tails: Indices, heads: Indices, table: Indices, token: StopToken
    ) -> None: ...

def nearest_neighbour_tour(
    graph: Digraph, tree: KdTree | None, by_rank: Indices, noise: float, seed: int, token: StopToken
) -> Indices: ...
