from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.cut import Cut, Support

def alternation_cuts(support: Support, alternations: Indices, token: StopToken) -> list[Cut]: ...
