"""What a reduction is, and what it returns."""

import math
import sys
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from tspdpr._kernels.base.arrays import Indices
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.runtime.run import Run

RouteMap: TypeAlias = Callable[[Indices], Indices]


def _unchanged(route: Indices) -> Indices:
    return route


class Reduced(NamedTuple):
    """A simpler model, and the way between its routes and those of the original."""

    model: Model
    # From a route of the original that satisfies its constraints.
    encode: RouteMap = _unchanged
    # From a route of the reduced model. If that is closed, the route may be rotated in any way.
    decode: RouteMap = _unchanged
    # What to add to a lower bound of the reduced model. None if its bounds do not carry over.
    offset: float | None = 0.0
    # Whether an optimal route of the reduced model decodes to an optimal route.
    keeps_optimum: bool = True
    # The sum of the sizes of the terms in `offset`, which limits its rounding error.
    magnitude: float = 0.0

    def then(self, step: "Reduced") -> "Reduced":
        """Combine this with a further reduction of its model."""
        encode, decode = self.encode, self.decode
        offset = None if self.offset is None or step.offset is None else self.offset + step.offset
        return Reduced(
            step.model,
            lambda route: step.encode(encode(route)),
            lambda route: decode(step.decode(route)),
            offset,
            self.keeps_optimum and step.keeps_optimum,
            self.magnitude + max(step.magnitude, abs(step.offset or 0)),
        )

    def original_bound(self, value: float) -> float:
        """Turn a lower bound of the reduced model into one of the original, rounding down."""
        if self.offset is None:
            return -math.inf
        if value == math.inf:
            return value
        return value + self.offset - 8 * sys.float_info.epsilon * (abs(value) + self.magnitude)


class Reduction(NamedTuple):
    """A function that simplifies a model, or returns None if it finds nothing to simplify."""

    apply: Callable[[Model, Run], Reduced | None]
    # It is never applied to a model with any other feature, so it cannot drop a constraint.
    accepts: Feature
    # It is applied if the engine does not support one of these, or if the engine wants it.
    removes: Feature = Feature.NONE
