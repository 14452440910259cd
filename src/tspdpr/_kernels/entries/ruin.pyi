from typing import final

from tspdpr._kernels.entries.route import Route

@final
class Ruin:
    def __init__(self, route: Route) -> None: ...
