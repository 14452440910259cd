from typing import final

from tspdpr._kernels.base.arrays import Floats

@final
class KdTree:
    def __init__(self, places: Floats) -> None: ...
