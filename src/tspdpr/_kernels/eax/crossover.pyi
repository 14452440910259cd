from typing import final

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.graph import Graph
from tspdpr._kernels.eax.population import Population

@final
class Crossover:
    def __init__(self, graph: Graph, population: Population, token: StopToken) -> None: ...
    def mate(
        self, parents_a: Indices, parents_b: Indices, temperature: float, seed: int, gains: Floats
    ) -> int: ...
    def adopt(self, parent_b: Indices) -> float: ...
