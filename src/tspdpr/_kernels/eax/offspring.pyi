from typing import final

from tspdpr._kernels.candidates.graph import Graph

@final
class Offspring:
    def __init__(self, graph: Graph) -> None: ...
