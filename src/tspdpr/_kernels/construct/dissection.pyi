import numpy as np
from numpy.typing import NDArray

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.stop_token import StopToken

def sierpinski_positions(points: Floats, token: StopToken) -> NDArray[np.int64]: ...
def karp_cells(points: Floats, most: int, token: StopToken) -> Indices: ...
