from typing import final

from tspdpr._kernels.spatial.selection import Selection
from tspdpr._kernels.spatial.subtour import Subtour

@final
class Auction(Selection):
    def __init__(self, tour: Subtour, method: str) -> None: ...
