from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken

def minimum_spanning_tree(
    metric: Metric, token: StopToken, penalties: Floats | None = None, fixed: Indices | None = None
) -> Indices: ...
