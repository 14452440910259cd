from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.construct.linked_tour import _Steps

def or_opt(
    metric: Metric,
    order: Indices,
    max_fragment: int,
    by_angle: bool,
    steps: _Steps | None,
    token: StopToken,
) -> tuple[Indices, int]: ...
