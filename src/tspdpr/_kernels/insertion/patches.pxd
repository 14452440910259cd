# Bounds that stay close where points lie along a line, of which a box is mostly empty.
#
# A *patch* is a parallelogram that holds a node's points: its box, or a strip along one of the
# box's diagonals. Costs and regions are convex, so a tangent at the patch's centre bounds them with
# an error that falls with the square of its size, and a search visits few nodes on each level.
from libc.math cimport fabs, sqrt

from tspdpr._kernels.base.metric cimport straight_line
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.insertion.regions cimport Box, Frame, Point, Region, noise


cdef struct Patch:
    Point origin    # the box's lower left corner; the rest are offsets, which round less
    Point centre
    Point spine     # from the centre to the middle of the right side
    double rise     # from the centre to the middle of the top side


cdef inline float thinness_of(const Point* points, index_t count, const Box* box) noexcept nogil:
    """How far the points stray from a diagonal, in heights of the box; 0 if they stray far.

    It is negative for the falling diagonal.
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


cdef inline Patch patch_of(const Box* box, float thinness) noexcept nogil:
    cdef Point origin = Point(box.left, box.bottom)
    cdef Point half = Point(0.5 * (box.right - box.left), 0.5 * (box.top - box.bottom))
    if thinness == 0:
        return Patch(origin, half, Point(half.x, 0), half.y)
    cdef Point spine = Point(half.x, half.y if thinness > 0 else -half.y)
    return Patch(origin, half, spine, 2 * half.y * fabs(thinness))


cdef inline Point from_to_centre(Point point, const Patch* patch) noexcept nogil:
    return Point(
        (patch.origin.x - point.x) + patch.centre.x, (patch.origin.y - point.y) + patch.centre.y
    )


cdef inline bint misses_region(
    const Patch* patch, const Frame* frame, const Region* region
) noexcept nogil:
    cdef Point centre = from_to_centre(frame.start, patch), unit = frame.direction
    cdef double error = 2 * noise(fabs(centre.x) + fabs(centre.y) + patch.centre.x + patch.centre.y)
    cdef double across = centre.y * unit.x - centre.x * unit.y
    # Scaled so that the region's ellipse, on the patch's side of the edge, is the unit circle.
    cdef double u = (centre.x * unit.x + centre.y * unit.y - 0.5 * frame.length) * region.per_along
    cdef double v = (across - (region.centre if across > 0 else -region.centre)) * region.per_across
    cdef double radius = sqrt(u * u + v * v)
    if not 1 < radius < 1e100:
        return False
    u, v = u / radius * region.per_along, v / radius * region.per_across
    cdef Point slope = Point(u * unit.x - v * unit.y, u * unit.y + v * unit.x)
    cdef double nearest = radius - (
        fabs(slope.x * patch.spine.x + slope.y * patch.spine.y)
        + fabs(slope.y * patch.rise)
        + error * (fabs(u) + fabs(v))
    )
    # Angles under 90 degrees have a second circle, across the edge, that is no part of the first.
    return nearest > 1 + 1e-14 and (
        region.centre <= 0
        or fabs(across) > error + fabs(patch.spine.y * unit.x - patch.spine.x * unit.y) + patch.rise
    )


cdef inline double least_margin(
    const Patch* patch, Point start, Point end, Point rival_start, Point rival_end
) noexcept nogil:
    """At least this much cheaper is the rival edge than the other, all over the patch."""
    cdef Point slope = Point(0, 0), a = from_to_centre(start, patch), b = from_to_centre(end, patch)
    cdef double cost = (
        add_direction(&slope, a) + add_direction(&slope, b)
        - straight_line(end.x - start.x, end.y - start.y)
    )
    cdef double rival = straight_line(rival_end.x - rival_start.x, rival_end.y - rival_start.y)
    cdef double x, y, margin = cost + rival
    cdef int corner
    a, b = from_to_centre(rival_start, patch), from_to_centre(rival_end, patch)
    for corner in range(4):
        x = patch.spine.x if corner & 1 else -patch.spine.x
        y = (patch.spine.y if corner & 1 else -patch.spine.y) + (
            patch.rise if corner & 2 else -patch.rise
        )
        margin = min(margin, (cost + slope.x * x + slope.y * y) - (
            straight_line(a.x + x, a.y + y) + straight_line(b.x + x, b.y + y) - rival
        ))
    return margin


cdef inline double add_direction(Point* total, Point offset) noexcept nogil:
    """Add the unit vector along `offset`, and return the offset's length."""
    cdef double length = straight_line(offset.x, offset.y)
    if length > 1e-150:
        total.x += offset.x / length
        total.y += offset.y / length
    return length
