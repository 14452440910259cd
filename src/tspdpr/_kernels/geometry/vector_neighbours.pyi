from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.stop_token import StopToken

def straight_line_neighbours(
    vectors: Floats, wanted: int, token: StopToken, share: float = 1.0
) -> Indices: ...
def tree_order(vectors: Floats, token: StopToken) -> Indices: ...
