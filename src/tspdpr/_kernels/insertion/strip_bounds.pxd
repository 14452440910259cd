# Bounds that stay close where points lie along a line, of which a box is mostly empty.
#
# A *strip* is a parallelogram that holds a node's points: its box, or a band along one of the
# box's diagonals. Costs and bounds are convex, so a tangent at the strip's centre bounds them with
# an error that falls with the square of its size, and a search visits few nodes on each level.
from libc.math cimport fabs, sqrt

from tspdpr._kernels.base.metric cimport straight_line
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.insertion.pruning_bounds cimport (
    Box, EdgeFrame, Point, PruningBound, rounding_error
)


cdef struct Strip:
    Point origin    # the box's lower left corner; the rest are offsets, which round less
    Point centre
    Point spine     # from the centre to the middle of the right side
    double rise     # from the centre to the middle of the top side


cdef inline float thinness_of(const Point* points, index_t count, const Box* box) noexcept nogil:
    """Return how far the points stray from a diagonal of the box, as a share of its height.

    The result is negative for the falling diagonal, and 0 if the points stray far from both.
    """
    cdef double width = box.right - box.left, height = box.top - box.bottom, x, y
    cdef double off_rising = 0, off_falling = 0
    cdef index_t point
    if not (width > 0 and height > 0):
        return 0
    for point in range(count):
        x, y = (points[point].x - box.left) / width, (points[point].y - box.bottom) / height
        off_rising, off_falling = max(off_rising, fabs(x - y)), max(off_falling, fabs(x + y - 1))
        if min(off_rising, off_falling) > 0.125:
            return 0
    cdef float stray = <float>(1.000001 * min(off_rising, off_falling) + 1e-14)
    return stray if off_rising < off_falling else -stray


cdef inline Strip strip_of(const Box* box, float thinness) noexcept nogil:
    cdef Point origin = Point(box.left, box.bottom)
    cdef Point half = Point(0.5 * (box.right - box.left), 0.5 * (box.top - box.bottom))
    if thinness == 0:
        return Strip(origin, half, Point(half.x, 0), half.y)
    cdef Point spine = Point(half.x, half.y if thinness > 0 else -half.y)
    return Strip(origin, half, spine, 2 * half.y * fabs(thinness))


cdef inline Point from_to_centre(Point point, const Strip* strip) noexcept nogil:
    return Point(
        (strip.origin.x - point.x) + strip.centre.x, (strip.origin.y - point.y) + strip.centre.y
    )


cdef inline bint misses_bound(
    const Strip* strip, const EdgeFrame* frame, const PruningBound* bound
) noexcept nogil:
    cdef Point centre = from_to_centre(frame.start, strip), unit = frame.direction
    cdef double error = 2 * rounding_error(
        fabs(centre.x) + fabs(centre.y) + strip.centre.x + strip.centre.y
    )
    cdef double across = centre.y * unit.x - centre.x * unit.y
    # Scaled so that the bound's ellipse, on the strip's side of the edge, is the unit circle.
    cdef double u = (centre.x * unit.x + centre.y * unit.y - 0.5 * frame.length) * bound.per_along
    cdef double v = (across - (bound.centre if across > 0 else -bound.centre)) * bound.per_across
    cdef double radius = sqrt(u * u + v * v)
    if not 1 < radius < 1e100:
        return False
    u, v = u / radius * bound.per_along, v / radius * bound.per_across
    cdef Point slope = Point(u * unit.x - v * unit.y, u * unit.y + v * unit.x)
    cdef double nearest = radius - (
        fabs(slope.x * strip.spine.x + slope.y * strip.spine.y)
        + fabs(slope.y * strip.rise)
        + error * (fabs(u) + fabs(v))
    )
    # Angles under 90 degrees have a second circle, across the edge, that is no part of the first.
    return nearest > 1 + 1e-14 and (
        bound.centre <= 0
        or fabs(across) > error + fabs(strip.spine.y * unit.x - strip.spine.x * unit.y) + strip.rise
    )


cdef inline double least_margin(
    const Strip* strip, Point start, Point end, Point other_start, Point other_end
) noexcept nogil:
    """Return a lower bound on how much cheaper the other edge is, anywhere on the strip."""
    cdef Point slope = Point(0, 0), a = from_to_centre(start, strip), b = from_to_centre(end, strip)
    cdef double cost = (
        add_direction(&slope, a) + add_direction(&slope, b)
        - straight_line(end.x - start.x, end.y - start.y)
    )
    cdef double other_edge = straight_line(other_end.x - other_start.x, other_end.y - other_start.y)
    cdef double x, y, margin = cost + other_edge
    cdef int corner
    a, b = from_to_centre(other_start, strip), from_to_centre(other_end, strip)
    for corner in range(4):
        x = strip.spine.x if corner & 1 else -strip.spine.x
        y = (strip.spine.y if corner & 1 else -strip.spine.y) + (
            strip.rise if corner & 2 else -strip.rise
        )
        margin = min(margin, (cost + slope.x * x + slope.y * y) - (
            straight_line(a.x + x, a.y + y) + straight_line(b.x + x, b.y + y) - other_edge
        ))
    return margin


cdef inline double add_direction(Point* total, Point offset) noexcept nogil:
    """Add the unit vector along `offset`, and return the offset's length."""
    cdef double length = straight_line(offset.x, offset.y)
    if length > 1e-150:
        total.x += offset.x / length
        total.y += offset.y / length
    return length
