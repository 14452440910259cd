"""Names for the array types that kernels take and return."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Flags = NDArray[np.bool_]

NOBODY = -1  # in place of an index, as in typedefs.pxd
