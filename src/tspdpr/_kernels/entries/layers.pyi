from typing import final

from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.entries.route import Route

@final
class Layers:
    def __init__(self, route: Route, token: StopToken) -> None: ...
    def choose_all(self, limit: int, try_each_start: bool) -> None: ...
