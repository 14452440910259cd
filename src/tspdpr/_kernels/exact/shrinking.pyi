from typing import final

import numpy as np
from numpy.typing import NDArray

from tspdpr._kernels.exact.cut import Support

@final
class ShrunkGraph:
    def __init__(self, support: Support, labels: NDArray[np.uint64]) -> None: ...
