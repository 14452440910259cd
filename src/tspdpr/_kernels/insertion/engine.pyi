from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.construct.linked_tour import _Steps

def insert_with_tree(
    metric: Metric,
    ranks: Indices,
    subtour: Indices,
    method: str,
    relocate: str | None,
    max_fragment: int,
    seed: int,
    steps: _Steps | None,
    token: StopToken,
) -> tuple[Indices, int]: ...
