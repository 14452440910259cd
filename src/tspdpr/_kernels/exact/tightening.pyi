from typing import final

from tspdpr._kernels.exact.cut import Draft, Support

@final
class Tightener:
    def __init__(self, support: Support, draft: Draft) -> None: ...
