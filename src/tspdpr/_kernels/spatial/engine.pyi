from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.common.metric import Metric
from tspdpr._kernels.common.watch import Watch
from tspdpr._kernels.insertion.ring import _Steps

def insert_with_tree(
    metric: Metric,
    ranks: Indices,
    subtour: Indices,
    method: str,
    relocate: str | None,
    max_fragment: int,
    seed: int,
    steps: _Steps | None,
    watch: Watch,
) -> tuple[Indices, int]: ...
