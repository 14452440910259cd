from typing import final

from tspdpr._kernels.insertion.subtour import Subtour

class Relocation:
    def __init__(self, tour: Subtour) -> None: ...

@final
class Points(Relocation): ...

@final
class Angles(Relocation): ...

@final
class Fragments(Relocation):
    def __init__(self, tour: Subtour, most_points: int) -> None: ...
