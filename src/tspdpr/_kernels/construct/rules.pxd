# The arithmetic of every insertion and relocation rule, which all engines share. Equal inputs
# give equal bits here, and that is why the engines give equal tours.
#
#            point                    `to_start` and `to_end` are the distances from a point to
#   to_start /   \ to_end             the ends of a tour edge, and `edge` is the edge's length.
#           /     \
#       start-----end
#            edge
#
# Each value is held to the range that the triangle inequality allows. Otherwise rounding noise
# would rank the points along a straight line, and only a scan of them all could find the least.
from libc.math cimport INFINITY

from tspdpr._kernels.base.tolerance cimport exceeds_tolerance


cdef enum Key:
    COST        # the length that an insertion adds
    RATIO       # the new edges' length over the old one's
    COSINE      # of the angle at the point
    NEARNESS    # the distance to the start of the edge


cdef inline double insertion_cost(double to_start, double to_end, double edge) noexcept nogil:
    cdef double cost = (to_start + to_end) - edge
    return cost if cost > 0 else 0


cdef inline double insertion_ratio(double to_start, double to_end, double edge) noexcept nogil:
    if to_start + to_end <= edge:
        return 1
    return (to_start + to_end) / edge if edge > 0 else INFINITY


cdef inline double cosine(double to_start, double to_end, double edge) noexcept nogil:
    """Return the cosine of the angle at the point. A point on either end makes a straight angle."""
    if to_start == 0 or to_end == 0:
        return -1
    cdef double squares = (to_start * to_start + to_end * to_end) - edge * edge
    return max(-1.0, min(1.0, squares / (2 * to_start * to_end)))


cdef inline double key_of(Key key, double to_start, double to_end, double edge) noexcept nogil:
    """Return the value that a selection rule minimises."""
    if key == COSINE:
        return cosine(to_start, to_end, edge)
    if key == RATIO:
        return insertion_ratio(to_start, to_end, edge)
    if key == COST:
        return insertion_cost(to_start, to_end, edge)
    return to_start


cdef inline double least_key(Key key) noexcept nogil:
    return key_of(key, 0, 1, 1)


cdef inline bint worth_moving(
    double around, double bridge, double cost, double edge
) noexcept nogil:
    """Say whether DPR should move a point.

    The move replaces the two edges `around` it by a `bridge`, and inserts it into `edge` at `cost`.
    """
    return exceeds_tolerance((around - bridge) - cost, around + edge)
