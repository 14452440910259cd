from typing import final

@final
class DeferredPoints:
    def __init__(self, edges: int) -> None: ...
