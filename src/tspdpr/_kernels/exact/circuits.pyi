from typing import final

from tspdpr._kernels.exact.dominoes import Dominoes

@final
class Circuits:
    def __init__(self, dominoes: Dominoes) -> None: ...
