from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken

def candidate_matching(
    metric: Metric,
    table: Indices,
    far: Indices,
    penalties: Floats | None,
    noise: float,
    seed: int,
    token: StopToken,
) -> Indices: ...
