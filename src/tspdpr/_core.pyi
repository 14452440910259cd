from tspdpr._kernels.common.arrays import Floats, Indices
from tspdpr._kernels.common.metric import Metric
from tspdpr._kernels.common.watch import Watch

def distance_matrix(metric: Metric, watch: Watch) -> Floats: ...
def polar_order(points: Floats, watch: Watch) -> Indices: ...
def graham_scan(points: Floats, tolerance: float, watch: Watch) -> Indices: ...
def insert_with_matrix(
    matrix: Floats,
    subtour: Indices,
    method: str,
    relocate: bool,
    steps: list[tuple[bool, list[int], int]] | None,
    watch: Watch,
) -> tuple[Indices, int]: ...
