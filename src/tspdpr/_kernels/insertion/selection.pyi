from typing import final

from typing_extensions import disjoint_base

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.insertion.subtour import Subtour

def shuffled(count: int, seed: int) -> Indices: ...

@disjoint_base
class SelectionRule: ...

@final
class InOrder(SelectionRule):
    def __init__(self, tour: Subtour, queue: Indices) -> None: ...

@final
class Farthest(SelectionRule):
    def __init__(self, tour: Subtour) -> None: ...
