from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.common.watch import Watch
from tspdpr._kernels.search.graph import Graph

def random_walk(graph: Graph, first: int, last: int, seed: int, watch: Watch) -> Indices: ...
