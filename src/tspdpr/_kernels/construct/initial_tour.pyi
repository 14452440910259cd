from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.graph import Graph

def random_nearest_neighbour(graph: Graph, seed: int, token: StopToken) -> Indices: ...
