from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.runtime.workers import Workers

def nearest_neighbours(
    metric: Metric, wanted: int, workers: Workers, stride: int = 1
) -> Indices: ...
