from typing import final

from tspdpr._kernels.candidates.graph import Graph

@final
class Child:
    def __init__(self, graph: Graph, pin_first: int, pin_last: int) -> None: ...
