from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.directed.digraph import Digraph

def tour_by_alternating_cycles(
    graph: Digraph, successors: Indices, work: int, seed: int, token: StopToken
) -> tuple[Indices | None, int]: ...
