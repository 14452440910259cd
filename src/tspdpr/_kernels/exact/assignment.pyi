from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.stop_token import StopToken

def cheapest_arcs(
    costs: Floats,
    leaving: Floats,
    entering: Floats,
    wanted: int,
    both: bool,
    token: StopToken,
    clusters: Indices | None = None,
) -> tuple[Indices, Floats]: ...
def assign(costs: Floats, entering: Floats, most_scans: int, token: StopToken) -> Indices: ...
def patched(costs: Floats, successors: Indices, token: StopToken) -> Indices: ...
