from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.common.crew import Crew
from tspdpr._kernels.common.metric import Metric

def nearest_neighbours(metric: Metric, wanted: int, crew: Crew, stride: int = 1) -> Indices: ...
