"""What an engine is, and what it may spend."""

from abc import ABC, abstractmethod
from typing import ClassVar

from tspdpr._solver.incumbent import ReducedIncumbent
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.reduced import Reduction
from tspdpr._solver.runtime.run import Run


class Engine(ABC):
    """A method that finds routes or bounds for the models that it supports."""

    # Reductions remove every other feature before the engine sees the model.
    supports: ClassVar[Feature]
    # Reductions that the engine does not need, but that make it faster or better.
    wants: ClassVar[tuple[Reduction, ...]] = ()

    def __init__(self, model: Model, best: ReducedIncumbent, run: Run) -> None:
        self.model, self.best, self.run = model, best, run

    @classmethod
    def suits(cls, model: Model, run: Run) -> bool:
        """Say whether to use this engine, rather than a later one, for a partly reduced model."""
        return True

    @abstractmethod
    def start(self) -> None:
        """Find a first route, and spend the effort that is right for a call with no budget."""

    def advance(self) -> bool:
        """Spend one round of the budget. Return False if there is nothing more to try."""
        return False
