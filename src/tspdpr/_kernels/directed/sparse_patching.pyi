from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.directed.digraph import Digraph

def auction(
    graph: Digraph, nearest: int, reach: float, step: float, token: StopToken
) -> tuple[Indices, Floats]: ...
def patched_by_candidates(graph: Digraph, successors: Indices) -> Indices: ...
