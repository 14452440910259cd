from typing import final

@final
class Parking:
    def __init__(self, edges: int) -> None: ...
