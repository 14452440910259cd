from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.common.crew import Crew
from tspdpr._kernels.common.metric import Metric

def candidate_table(
    metric: Metric, nearest: Indices, near_count: int, crew: Crew, spare_rows: int = 0
) -> Indices: ...
