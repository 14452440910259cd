from typing import final

from tspdpr._kernels.insertion.parking import Parking
from tspdpr._kernels.insertion.subtour import Subtour

@final
class Market:
    def __init__(self, tour: Subtour, key: int, parking: Parking | None) -> None: ...
