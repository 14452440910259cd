from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.runtime.workers import Workers

def candidate_table(
    metric: Metric,
    nearest: Indices,
    near_count: int,
    workers: Workers,
    spare_rows: int = 0,
    is_hurried: bool = False,
) -> Indices: ...
