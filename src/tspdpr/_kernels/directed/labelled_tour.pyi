from typing import final

import numpy as np

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.directed.digraph import Digraph

NODE: np.dtype[np.void]

@final
class LabelledTour:
    def __init__(self, graph: Digraph, order: Indices) -> None: ...
    @property
    def work(self) -> int: ...
    def order(self) -> Indices: ...
