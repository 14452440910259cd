"""The metrics. Each is a formula and a rounding; `distance` in metric.pxd evaluates them."""

cimport cython
from libc.math cimport acos, atan2, cos, fabs, sqrt

from tspdpr._kernels.common.typedefs cimport index_t

import numpy as np

cdef double EARTH_RADIUS_KM = 6371.0088  # the IUGG's mean radius
cdef double TSPLIB_RADIUS_KM = 6378.388
cdef double TSPLIB_PI = 3.141592

# name: (formula, rounding, the numbers of coordinates that it takes)
cdef dict DEFINITIONS = {
    "euclidean": (STRAIGHT_LINE, UNROUNDED, (2, 3)),
    "manhattan": (CITY_BLOCK, UNROUNDED, (2, 3)),
    "chebyshev": (LONGEST_AXIS, UNROUNDED, (2, 3)),
    "haversine": (GREAT_CIRCLE, UNROUNDED, (2,)),
    "EUC_2D": (STRAIGHT_LINE, NEAREST, (2,)),
    "EUC_3D": (STRAIGHT_LINE, NEAREST, (3,)),
    "CEIL_2D": (STRAIGHT_LINE, UPWARDS, (2,)),
    "MAN_2D": (CITY_BLOCK, NEAREST, (2,)),
    "MAN_3D": (CITY_BLOCK, NEAREST, (3,)),
    "MAX_2D": (LONGEST_AXIS, NEAREST, (2,)),
    "MAX_3D": (LONGEST_AXIS, NEAREST, (3,)),
    "ATT": (PSEUDO_EUCLIDEAN, UPWARDS, (2,)),
    "GEO": (TSPLIB_GEO, UNROUNDED, (2,)),
    "matrix": (LOOKUP, UNROUNDED, ()),
}
DIMENSIONS = {name: entry[2] for name, entry in DEFINITIONS.items() if entry[2]}


def metric_for(str name, rows):
    """The named metric over a user's coordinates, or over their matrix."""
    if name == "haversine":
        # As unit vectors the date line and the poles are no special cases.
        rows = _unit_vectors(np.radians(rows))
    elif name == "GEO":
        degrees = np.trunc(rows)
        rows = TSPLIB_PI * (degrees + 5.0 * (rows - degrees) / 3.0) / 180.0
    return Metric(name, rows)


def _unit_vectors(radians):
    latitude, longitude = radians.T
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )


@cython.final
cdef class Metric:
    """Distances between numbered points. It is never changed, so threads may share it."""

    def __init__(self, str name, values):
        self.name = name
        self.formula, self.rounding, _ = DEFINITIONS[name]
        self.values = values
        self.data = values
        self.size = <index_t>self.data.shape[0]
        self.has_depth = self.data.shape[1] == 3

    def take(self, rows):
        """The metric among `rows` alone, which are numbered afresh from 0."""
        values = self.values.take(rows, axis=0)
        return Metric(self.name, values.take(rows, axis=1) if self.formula == LOOKUP else values)

    def places(self):
        """Coordinates in which near points are near by a straight line; None for a matrix."""
        if self.formula == LOOKUP:
            return None
        return _unit_vectors(self.values) if self.formula == TSPLIB_GEO else self.values

    def between(self, const index_t[::1] firsts, const index_t[::1] seconds):
        """The distance from each of `firsts` to the point at the same place in `seconds`."""
        lengths = np.empty(firsts.shape[0])
        cdef double[::1] out = lengths
        cdef Py_ssize_t pair
        with nogil:
            for pair in range(firsts.shape[0]):
                out[pair] = distance(self, firsts[pair], seconds[pair])
        return lengths

    def length(self, const index_t[::1] order, bint closed=True):
        """The length of a tour or path.

        The sum is compensated (Neumaier), so it does not depend on where a tour starts.
        """
        cdef Py_ssize_t count = order.shape[0], place
        cdef double total = 0, lost = 0, edge, bigger
        if count < 2:
            return 0.0
        with nogil:
            for place in range(0 if closed else 1, count):
                edge = distance(self, order[(place if place else count) - 1], order[place])
                bigger = total + edge
                if fabs(total) >= fabs(edge):
                    lost += (total - bigger) + edge
                else:
                    lost += (edge - bigger) + total
                total = bigger
        return total + lost

    cdef double on_sphere(self, index_t a, index_t b) noexcept nogil:
        cdef double apart = 0, together = 0, part, along, difference, total, cosine
        cdef int axis
        if self.formula == GREAT_CIRCLE:
            # The haversine formula's value, in a form that stays accurate at the antipodes.
            for axis in range(3):
                part = self.data[a, axis] - self.data[b, axis]
                apart += part * part
                part = self.data[a, axis] + self.data[b, axis]
                together += part * part
            return 2 * EARTH_RADIUS_KM * atan2(sqrt(apart), sqrt(together))
        if a == b:
            return 0
        along = cos(self.data[a, 1] - self.data[b, 1])
        difference = cos(self.data[a, 0] - self.data[b, 0])
        total = cos(self.data[a, 0] + self.data[b, 0])
        cosine = 0.5 * ((1.0 + along) * difference - (1.0 - along) * total)
        return <int>(TSPLIB_RADIUS_KM * acos(max(-1.0, min(1.0, cosine))) + 1.0)
