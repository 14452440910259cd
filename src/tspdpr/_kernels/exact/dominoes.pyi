from typing import final

from tspdpr._kernels.exact.cut import Support

@final
class Dominoes:
    def __init__(self, support: Support) -> None: ...
