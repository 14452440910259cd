from typing import final

from tspdpr._kernels.lk.lin_kernighan import LinKernighan

@final
class Kicker:
    def __init__(self, search: LinKernighan, seed: int) -> None: ...
    def run(self, wanted: int) -> tuple[int, float]: ...
