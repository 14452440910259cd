from typing import final

from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.common.watch import Watch
from tspdpr._kernels.insertion.ring import Ring

@final
class Subtour:
    def __init__(self, ring: Ring, ranks: Indices, slack_rule: int, watch: Watch) -> None: ...
    @property
    def ring(self) -> Ring: ...
