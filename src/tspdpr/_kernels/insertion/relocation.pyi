from typing import final

from tspdpr._kernels.insertion.subtour import Subtour

class RelocationRule:
    def __init__(self, tour: Subtour) -> None: ...

@final
class Points(RelocationRule): ...

@final
class Angles(RelocationRule): ...

@final
class Fragments(RelocationRule):
    def __init__(self, tour: Subtour, most_points: int) -> None: ...
