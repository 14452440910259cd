from typing import final

from tspdpr._kernels.spatial.subtour import Subtour

@final
class Parking:
    def __init__(self, tour: Subtour) -> None: ...
