from typing import final

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.directed.digraph import Digraph

@final
class Population:
    def __init__(self, graph: Digraph, orders: Indices) -> None: ...
    def recount(self) -> Floats: ...
    def order(self, member: int) -> Indices: ...

@final
class Crossover:
    def __init__(self, population: Population, token: StopToken) -> None: ...
    def mate(
        self, firsts: Indices, seconds: Indices, temperature: float, seed: int
    ) -> tuple[int, int]: ...
