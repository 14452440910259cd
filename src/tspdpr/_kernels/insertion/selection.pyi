from typing import final

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.insertion.subtour import Subtour

def shuffled(count: int, seed: int) -> Indices: ...

class SelectionRule: ...

@final
class InOrder(SelectionRule):
    def __init__(self, tour: Subtour, queue: Indices) -> None: ...

@final
class Farthest(SelectionRule):
    def __init__(self, tour: Subtour) -> None: ...
