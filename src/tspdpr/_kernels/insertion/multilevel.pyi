from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.common.crew import Crew
from tspdpr._kernels.common.metric import Metric

def multilevel(
    metric: Metric, subtour: Indices, crew: Crew, max_fragment: int, pinned: bool = False
) -> tuple[Indices, int, Indices]: ...
