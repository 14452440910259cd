from typing import final

from tspdpr._kernels.search.descent import Descent

@final
class Kicker:
    def __init__(self, descent: Descent, seed: int) -> None: ...
    def run(self, wanted: int) -> tuple[int, float]: ...
