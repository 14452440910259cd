from typing import final

from tspdpr._kernels.insertion.selection import Selection
from tspdpr._kernels.insertion.subtour import Subtour

@final
class Auction(Selection):
    def __init__(self, tour: Subtour, method: str) -> None: ...
