from typing import final

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.construct.linked_tour import LinkedTour

@final
class Subtour:
    def __init__(
        self, linked: LinkedTour, ranks: Indices, slack_rule: int, token: StopToken
    ) -> None: ...
    @property
    def linked(self) -> LinkedTour: ...
