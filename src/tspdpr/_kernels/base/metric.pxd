cimport cython
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t


cdef enum Formula:
    STRAIGHT_LINE
    MANHATTAN
    CHEBYSHEV
    PSEUDO_EUCLIDEAN
    GREAT_CIRCLE
    TSPLIB_GEO
    LOOKUP
    ONE_WAY_LOOKUP
    ONE_WAY_POINTS
    GROUPED
    SPARSE
    VECTORS
    COSINE


cdef enum Rounding:
    UNROUNDED
    NEAREST
    UPWARDS


@cython.final
cdef class Metric:
    cdef readonly str name
    cdef readonly index_t size
    cdef Formula formula
    cdef Rounding rounding
    cdef double radius                # of the sphere, in the unit of the lengths
    cdef bint has_depth               # whether `data` has a third coordinate
    cdef const double[:, ::1] data    # what the formula reads: a row a point
    cdef readonly object values       # `data` as an array
    # Where direction counts, a point is a stop's entry or its exit. Its *port* is odd for an exit,
    # and in a matrix half of it is the stop's row. Otherwise `ports` is None.
    cdef readonly object ports
    cdef const index_t[::1] port
    cdef Metric plain                 # the same points, with no ports and no groups
    # With `groups`, which is a GroupCosts or None, each step between groups adds a big M.
    cdef readonly object groups
    cdef const index_t[::1] group
    cdef index_t period
    cdef double big_m
    cdef bint has_directed_groups
    cdef object apart                 # the result of `values_apart`, once it is known
    # A sparse graph's Arcs, and otherwise None. Its `values` have a row with each arc's cost.
    cdef readonly object arcs
    cdef const index_t[::1] first_arc, heads
    cdef double absent
    cdef Formula norm                 # of VECTORS

    cdef double out_of_line(self, index_t a, index_t b) noexcept nogil


cdef inline index_t find_arc(Metric metric, index_t tail, index_t head) noexcept nogil:
    """The number of an arc of a sparse graph, or NO_NODE."""
    cdef index_t arc = metric.first_arc[tail], count = metric.first_arc[tail + 1] - arc, half
    if count == 0:
        return NO_NODE
    while count > 1:
        half = count >> 1
        arc += half if metric.heads[arc + half] <= head else 0
        count -= half
    return arc if metric.heads[arc] == head else NO_NODE


cdef inline double straight_line(double dx, double dy) noexcept nogil:
    return sqrt(dx * dx + dy * dy)


cdef inline double distance(Metric metric, index_t a, index_t b) noexcept nogil:
    """The one definition of every metric. Symmetric to the last bit."""
    cdef double dx, dy, length
    cdef double dz = 0
    if metric.formula >= GREAT_CIRCLE:
        return metric.data[a, b] if metric.formula == LOOKUP else metric.out_of_line(a, b)

    dx = metric.data[a, 0] - metric.data[b, 0]
    dy = metric.data[a, 1] - metric.data[b, 1]
    if metric.formula == STRAIGHT_LINE and not metric.has_depth:
        length = straight_line(dx, dy)
    else:
        if metric.has_depth:
            dz = metric.data[a, 2] - metric.data[b, 2]
        if metric.formula == STRAIGHT_LINE:
            length = sqrt(dx * dx + dy * dy + dz * dz)
        elif metric.formula == MANHATTAN:
            length = fabs(dx) + fabs(dy) + fabs(dz)
        elif metric.formula == CHEBYSHEV:
            length = max(fabs(dx), fabs(dy), fabs(dz))
        else:
            length = sqrt((dx * dx + dy * dy) / 10.0)
    return length if metric.rounding == UNROUNDED else rounded(length, metric.rounding)


cdef inline double rounded(double length, Rounding rounding) noexcept nogil:
    # Casts, because floor and ceil are library calls on a baseline x86-64. From 2**52 every
    # double is whole already, and further up the cast would overflow.
    cdef double whole
    if length >= 4503599627370496.0:
        return length
    if rounding == NEAREST:
        return <double><int64_t>(length + 0.5)
    whole = <double><int64_t>length
    return whole + (whole < length)
