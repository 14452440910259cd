from typing import final

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.exact.cut import Cut

@final
class Duals:
    def __init__(
        self, node_values: Floats, cuts: list[Cut], cut_values: Floats, sides: Floats
    ) -> None: ...
    @property
    def constant(self) -> float: ...
    def reduced_costs(self, ends: Indices, costs: Floats, enough: float) -> Floats: ...

def offer_cheapest(
    ends: Indices, lengths: Floats, penalties: Floats, nearest: Indices, costs: Floats
) -> None: ...
def spread_out(ends: Indices, size: int, most: int) -> Indices: ...
