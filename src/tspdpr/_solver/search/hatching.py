"""Recognise hatching, on which Lin-Kernighan search alone ends several per cent too long.

A run of parallel strokes is drawn to and fro. To enter it on its other side, every leg in the run
must change at once. EAX does that with one AB-cycle, so hatching gets a population by default.
"""

import numpy as np

from tspdpr._kernels.base.arrays import Indices, median
from tspdpr._kernels.base.links import links_of
from tspdpr._solver.model import Model

HATCHING_TOURS = 16
# In hatching, the median stroke is at least this many times as long as the median leg.
_MIN_STROKE_TO_LEG = 4


def is_hatching(model: Model, order: Indices) -> bool:
    """Say whether most nodes are ends of strokes that are much longer than this tour's legs."""
    if not model.has_free_fixed_edges or 3 * len(model.fixed) < model.size:
        return False
    following = np.roll(order, -1)
    is_stroke = (links_of(model.fixed, model.size)[order] == following[:, None]).any(axis=1)
    lengths = model.costs(order, following)
    return median(lengths[is_stroke]) > _MIN_STROKE_TO_LEG * median(lengths[~is_stroke])
