from typing import final

from tspdpr._kernels.insertion.deferred_points import DeferredPoints
from tspdpr._kernels.insertion.subtour import Subtour

@final
class BestPointSearch:
    def __init__(self, tour: Subtour, key: int, deferred: DeferredPoints | None) -> None: ...
