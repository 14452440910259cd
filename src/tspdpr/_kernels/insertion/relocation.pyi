from typing import final

from typing_extensions import disjoint_base

from tspdpr._kernels.insertion.subtour import Subtour

@disjoint_base
class RelocationRule:
    def __init__(self, tour: Subtour) -> None: ...

@final
class Points(RelocationRule): ...

@final
class Angles(RelocationRule): ...

@final
class Fragments(RelocationRule):
    def __init__(self, tour: Subtour, most_points: int) -> None: ...
