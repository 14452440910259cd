from typing import final

from tspdpr._kernels.directed.digraph import Digraph

@final
class Offspring:
    def __init__(self, graph: Digraph) -> None: ...
