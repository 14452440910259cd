from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken

def nearest_neighbour_tour(
    metric: Metric, ranks: Indices, token: StopToken, far: Indices | None = None
) -> Indices: ...
def greedy_edges(
    metric: Metric, ranks: Indices, token: StopToken, far: Indices | None = None
) -> Indices: ...
