from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.graph import Graph

def random_walk(graph: Graph, first: int, last: int, seed: int, token: StopToken) -> Indices: ...
