"""The metrics. Each is a formula and a rounding; `distance` in metric.pxd evaluates them."""

cimport cython
from libc.math cimport INFINITY, acos, asin, fabs, sqrt

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

from collections import namedtuple

import numpy as np

from tspdpr._kernels.base.arcs import Arcs

# `numbers` has each point's group. The groups lie on a ring of `period` positions, and each step
# along the ring costs `big_m`. If they are `directed`, steps lead only to higher numbers.
GroupCosts = namedtuple("GroupCosts", "numbers period big_m directed", module=__name__)

# The IUGG's mean radius in km, TSPLIB's in km, and the same in metres for Concorde's GEOM.
cdef dict RADII = {"haversine": 6371.0088, "GEO": 6378.388, "GEOM": 6378388.0}
cdef double TSPLIB_PI = 3.141592
# From an entry to an entry, or an exit to an exit. It is finite, so that no sum is ever NaN.
cdef double FORBIDDEN = 1e200

# name: (formula, rounding, the numbers of coordinates that it takes)
cdef dict DEFINITIONS = {
    "euclidean": (STRAIGHT_LINE, UNROUNDED, (2, 3)),
    "manhattan": (MANHATTAN, UNROUNDED, (2, 3)),
    "chebyshev": (CHEBYSHEV, UNROUNDED, (2, 3)),
    "cosine": (COSINE, UNROUNDED, (2, 3)),
    "haversine": (GREAT_CIRCLE, UNROUNDED, (2,)),
    "EUC_2D": (STRAIGHT_LINE, NEAREST, (2,)),
    "EUC_3D": (STRAIGHT_LINE, NEAREST, (3,)),
    "CEIL_2D": (STRAIGHT_LINE, UPWARDS, (2,)),
    "MAN_2D": (MANHATTAN, NEAREST, (2,)),
    "MAN_3D": (MANHATTAN, NEAREST, (3,)),
    "MAX_2D": (CHEBYSHEV, NEAREST, (2,)),
    "MAX_3D": (CHEBYSHEV, NEAREST, (3,)),
    "ATT": (PSEUDO_EUCLIDEAN, UPWARDS, (2,)),
    "GEO": (TSPLIB_GEO, UNROUNDED, (2,)),
    "GEOM": (TSPLIB_GEO, UNROUNDED, (2,)),
    "matrix": (LOOKUP, UNROUNDED, ()),
    "sparse": (SPARSE, UNROUNDED, ()),
}
DIMENSIONS = {name: entry[2] for name, entry in DEFINITIONS.items() if entry[2]}
# The metrics of (latitude, longitude), and the units of those that have one.
SPHERICAL = tuple(
    name for name, entry in DEFINITIONS.items() if entry[0] in (GREAT_CIRCLE, TSPLIB_GEO)
)
UNITS = {"haversine": "km"}
# These take any number of coordinates, once they are asked for by name.
FOR_VECTORS = ("euclidean", "manhattan", "chebyshev", "cosine")


def metric_for(str name, rows):
    """The named metric over a user's coordinates, or over their matrix or sparse graph."""
    if isinstance(rows, Arcs):
        return Metric("sparse", rows)
    # As unit vectors the date line and the poles are no special cases.
    if name in ("haversine", "GEOM"):
        rows = _unit_vectors(np.radians(rows))
    elif name == "GEO":
        rows = _unit_vectors(TSPLIB_PI * in_degrees(name, rows) / 180.0)
    elif name == "cosine":
        rows = rows / np.maximum(rows.max(axis=1), -rows.min(axis=1))[:, None]
        # Not by einsum, whose rounding depends on the CPU.
        for block in np.array_split(rows, rows.size // (1 << 18) + 1):
            block /= np.sqrt((block * block).sum(axis=1))[:, None]
    if name != "matrix" and rows.shape[1] == 1:
        rows = np.column_stack([rows, np.zeros(len(rows))])
    return Metric(name, rows)


def in_degrees(str name, rows):
    """The coordinates of a spherical metric in decimal degrees. GEO's are DDD.MM."""
    if name != "GEO":
        return rows
    degrees = np.trunc(rows)
    return degrees + 5.0 * (rows - degrees) / 3.0


def _unpickled(name, values, ports=None, groups=None):
    # Dask leaves an array unaligned in a message.
    values = np.require(values, requirements=["C", "A"])
    if groups is not None:
        groups = groups._replace(numbers=np.array(groups.numbers))
    return Metric(name, values, None if ports is None else np.array(ports), groups)


def _unit_vectors(radians):
    latitude, longitude = radians.T
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )


@cython.final
cdef class Metric:
    """Distances between numbered points. It is never changed, so threads may share it."""

    def __init__(self, str name, values, ports=None, groups=None):
        self.name = name
        self.formula, self.rounding, _ = DEFINITIONS[name]
        self.radius = RADII.get(name, 0)
        if self.formula == SPARSE:
            self.arcs, self.first_arc, self.heads = values, values.first, values.heads
            self.absent, values = values.absent, values.costs.reshape(-1, 1)
        self.values = values
        self.data = values
        self.size = len(values if self.arcs is None else self.arcs)
        self.has_depth = self.data.shape[1] == 3
        if self.formula == COSINE or (self.formula != LOOKUP and self.data.shape[1] > 3):
            self.formula, self.norm = VECTORS, self.formula
        self.ports = ports
        if ports is not None:
            self.port, self.size = ports, len(ports)
            self.plain = Metric(name, values)
            self.formula = ONE_WAY_LOOKUP if self.formula == LOOKUP else ONE_WAY_POINTS
        self.groups = groups
        if groups is not None:
            self.group, self.period, self.big_m, self.has_directed_groups = groups
            self.plain, self.formula = Metric(name, values), GROUPED

    def __reduce__(self):
        if self.arcs is not None:
            return Metric, (self.name, self.arcs)
        return _unpickled, (self.name, self.values, self.ports, self.groups)

    @property
    def has_triangle_inequality(self):
        return self.name in ("euclidean", "manhattan", "chebyshev", "haversine")

    def has_integer_costs(self):
        """Say whether every cost is an integer. This may read all the values."""
        if self.name in ("matrix", "sparse", "manhattan", "chebyshev"):
            blocks = np.array_split(self.values, self.values.size // (1 << 18) + 1)
            return all([np.array_equal(block, np.rint(block)) for block in blocks])
        return self.name.isupper()  # TSPLIB's metrics round

    def take(self, rows):
        """The metric among `rows` alone, which are numbered afresh from 0."""
        if self.formula == GROUPED:
            groups = self.groups._replace(numbers=self.groups.numbers[rows])
            return self.plain.take(rows).with_groups(groups)
        if self.formula == LOOKUP:
            return Metric(self.name, self.values[np.ix_(rows, rows)])
        ports = None if self.ports is None else self.ports[rows]
        if self.formula == ONE_WAY_LOOKUP:
            stops, numbers = np.unique(ports >> 1, return_inverse=True)
            ports = 2 * numbers.astype(np.int32) + (ports & 1)
            return Metric(self.name, self.values[np.ix_(stops, stops)], ports)
        return Metric(self.name, self.values.take(rows, axis=0), ports)

    def with_groups(self, groups):
        return Metric(self.name, self.values, None, groups)

    def values_apart(self):
        """Return the coordinates, with any groups moved far apart in their order."""
        if self.groups is None:
            return self.values
        if self.apart is None:
            apart = self.values - self.values.min(axis=0)
            apart /= apart.max() or 1
            apart[:, 0] += 4.0 * apart.shape[1] * self.groups.numbers
            self.apart = apart
        return self.apart

    def places(self):
        """Coordinates for a k-d tree: near points are near by a straight line.

        None for a matrix, a sparse graph, and vectors of more than three dimensions.
        """
        has_places = self.name not in ("matrix", "sparse") and self.data.shape[1] <= 3
        return self.values_apart() if has_places else None

    def between(self, const index_t[::1] firsts, const index_t[::1] seconds):
        """The distance from each of `firsts` to the point at the same place in `seconds`.

        The point after the last is the dummy, which is at distance zero from every point. Two
        in nodes or two out nodes, which no tour joins, are as far apart here as their stops are.
        """
        lengths = np.empty(firsts.shape[0])
        cdef double[::1] out = lengths
        cdef Py_ssize_t pair
        with nogil:
            for pair in range(firsts.shape[0]):
                if max(firsts[pair], seconds[pair]) == self.size:
                    out[pair] = 0
                elif self.formula == ONE_WAY_LOOKUP or self.formula == ONE_WAY_POINTS:
                    out[pair] = between_ports(self, firsts[pair], seconds[pair])
                else:
                    out[pair] = distance(self, firsts[pair], seconds[pair])
        return lengths

    def length(self, const index_t[::1] order, bint closed=True, const index_t[::1] exits=None):
        """Return the length of a tour or path, which leaves each point of `order` by its exit.

        The sum is compensated (Neumaier), so it does not depend on where a tour starts.
        """
        cdef Py_ssize_t count = order.shape[0], place
        cdef double total = 0, lost = 0, edge, bigger
        cdef index_t a, b
        if exits is None:
            if count < 2:
                return 0.0
            exits = order
        with nogil:
            for place in range(0 if closed else 1, count):
                a, b = exits[(place if place else count) - 1], order[place]
                edge = 0 if max(a, b) == self.size else distance(self, a, b)
                bigger = total + edge
                if fabs(total) >= fabs(edge):
                    lost += (total - bigger) + edge
                else:
                    lost += (edge - bigger) + total
                total = bigger
        return total if total == INFINITY else total + lost

    cdef double out_of_line(self, index_t a, index_t b) noexcept nogil:
        if self.formula == ONE_WAY_LOOKUP or self.formula == ONE_WAY_POINTS:
            return between_ports(self, a, b) if (self.port[a] ^ self.port[b]) & 1 else FORBIDDEN
        if self.formula == GROUPED:
            return distance(self.plain, a, b) + self.big_m * group_steps(self, a, b)
        cdef index_t arc
        if self.formula == SPARSE:
            arc = find_arc(self, a, b)
            return self.data[arc, 0] if arc != NO_NODE else 0 if a == b else self.absent
        if self.formula == VECTORS:
            return between_vectors(
                &self.data[a, 0], &self.data[b, 0], self.data.shape[1], self.norm
            )
        cdef double angle = angle_between(&self.data[a, 0], &self.data[b, 0])
        if self.formula == GREAT_CIRCLE:
            return self.radius * angle
        return 0 if a == b else <int>(self.radius * angle + 1.0)


cdef inline index_t group_steps(Metric metric, index_t a, index_t b) noexcept nogil:
    cdef index_t steps = metric.group[b] - metric.group[a]
    steps += metric.period if steps < 0 else 0
    return steps if metric.has_directed_groups else min(steps, metric.period - steps)


cdef inline double between_ports(Metric metric, index_t a, index_t b) noexcept nogil:
    if metric.formula == ONE_WAY_POINTS:
        return distance(metric.plain, a, b)
    a, b = metric.port[a], metric.port[b]
    return metric.data[(a if a & 1 else b) >> 1, (b if a & 1 else a) >> 1]


cdef inline double between_vectors(
    const double* a, const double* b, Py_ssize_t size, Formula norm
) noexcept nogil:
    # Constant arguments let the compiler make a tight copy for each case.
    if norm == MANHATTAN:
        return folded(a, b, size, MANHATTAN)
    if norm == CHEBYSHEV:
        return folded(a, b, size, CHEBYSHEV)
    cdef double square = folded(a, b, size, STRAIGHT_LINE)
    # Between unit vectors, half the square is one less the cosine, with no cancellation.
    return square / 2 if norm == COSINE else sqrt(square)


cdef inline double folded(
    const double* a, const double* b, Py_ssize_t size, Formula norm
) noexcept nogil:
    """In lanes that do not wait for each other, and in the same order on every CPU."""
    cdef double lanes[8]
    cdef Py_ssize_t block, lane
    cdef double total = 0
    for lane in range(8):
        lanes[lane] = 0
    for block in range(size >> 3):
        for lane in range(8):
            lanes[lane] = fold(lanes[lane], a[8 * block + lane] - b[8 * block + lane], norm)
    for lane in range(size & ~7, size):
        total = fold(total, a[lane] - b[lane], norm)
    for lane in range(8):
        total = max(total, lanes[lane]) if norm == CHEBYSHEV else total + lanes[lane]
    return total


cdef inline double fold(double total, double step, Formula norm) noexcept nogil:
    if norm == CHEBYSHEV:
        return max(total, fabs(step))
    return total + (fabs(step) if norm == MANHATTAN else step * step)


cdef inline double angle_between(const double* a, const double* b) noexcept nogil:
    """Of two unit vectors: the haversine formula's value, kept accurate at the antipodes."""
    cdef double square = haversine(a, b, -1), series
    if square < 1e-3:
        # Up to 400 km, which is nearly every edge of a tour, five terms give the arcsine in full.
        series = 1 / 6. + square * (3 / 40. + square * (15 / 336. + square * (105 / 3456.)))
        return 2 * sqrt(square) * (1 + square * series)
    if square < 0.5:
        return 2 * asin(sqrt(square))
    return 2 * acos(sqrt(haversine(a, b, 1)))


cdef inline double haversine(const double* a, const double* b, double sign) noexcept nogil:
    """The square of half the chord from `a` to `b` (sign -1), or to its antipode (sign 1)."""
    cdef double dx = a[0] + sign * b[0], dy = a[1] + sign * b[1], dz = a[2] + sign * b[2]
    return (dx * dx + dy * dy + dz * dz) / 4
