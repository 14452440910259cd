from typing import final

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.directed.labelled_tour import LabelledTour

@final
class LocalSearch:
    def __init__(self, tour: LabelledTour, token: StopToken, max_depth: int) -> None: ...
    @property
    def tour(self) -> LabelledTour: ...
    def run(self, items: Indices, work: int) -> float: ...
