from typing import final

from tspdpr._kernels.insertion.selection import SelectionRule
from tspdpr._kernels.insertion.subtour import Subtour

@final
class InsertionQueue(SelectionRule):
    def __init__(self, tour: Subtour, method: str) -> None: ...
