from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken

def distance_matrix(metric: Metric, token: StopToken) -> Floats: ...
def polar_order(points: Floats, token: StopToken) -> Indices: ...
def graham_scan(points: Floats, tolerance: float, token: StopToken) -> Indices: ...
def insert_with_matrix(
    matrix: Floats,
    subtour: Indices,
    method: str,
    relocate: bool,
    steps: list[tuple[bool, list[int], int]] | None,
    token: StopToken,
) -> tuple[Indices, int]: ...
