# An edge's *bound*: where a point must lie for its key to be within a limit. Which boxes reach it?
#
# Costs and ratios give an ellipse about the edge's ends, and angles give two circular arcs through
# them. Both are tested in the edge's own frame, folded into one quadrant:
#
#       across |  .--.                  ((along / radius_along) ** 2
#              |      \  +---+            + ((across - centre) / radius_across) ** 2) <= 1
#              |       | |box|
#     start----+----end--+---+-- along
#
# Every bound is widened by more than the rounding error in `rules`, so a search that prunes by
# it finds just what a scan of all points would.
from libc.math cimport INFINITY, fabs, sqrt

from tspdpr._kernels.base.metric cimport straight_line
from tspdpr._kernels.construct.rules cimport COSINE, COST, RATIO, Key


cdef struct Point:
    double x
    double y


cdef struct Box:    # as a row of KdTree.box
    double left
    double right
    double bottom
    double top


cdef struct EdgeFrame:
    Point start
    Point direction
    double length


cdef struct PruningBound:
    double per_along    # the inverses of the radii; 0 for the whole plane
    double per_across
    double centre
    double reach        # no point of it is further than this from the edge's bounding box


cdef inline double rounding_error(double magnitude) noexcept nogil:
    """Return a limit on the error in a short sum of distances, even if their squares underflow."""
    return 4e-15 * magnitude + 1e-145


cdef inline double apart(Point a, Point b) noexcept nogil:
    return straight_line(a.x - b.x, a.y - b.y)


cdef inline bint coincide(Point a, Point b) noexcept nogil:
    return a.x == b.x and a.y == b.y


cdef inline Box box_of(Point a, Point b) noexcept nogil:
    return Box(min(a.x, b.x), max(a.x, b.x), min(a.y, b.y), max(a.y, b.y))


cdef inline Box merged(Box a, Box b) noexcept nogil:
    return Box(
        min(a.left, b.left), max(a.right, b.right), min(a.bottom, b.bottom), max(a.top, b.top)
    )


cdef inline double squared_gap(const Box* a, const Box* b) noexcept nogil:
    cdef double x = positive_part(max(a.left - b.right, b.left - a.right))
    cdef double y = positive_part(max(a.bottom - b.top, b.bottom - a.top))
    return x * x + y * y


cdef inline double positive_part(double value) noexcept nogil:
    # Compilers turn max(value, 0) into a branch, which here cannot be predicted.
    return 0.5 * (value + fabs(value))


cdef inline bint too_far(double gap_squared, double length, double cost) noexcept nogil:
    """Say whether a point this far from an edge of up to `length` must cost more than `cost`."""
    cost += rounding_error(cost + length)
    return 4 * gap_squared > cost * (cost + 2 * length)


cdef inline EdgeFrame frame_of(Point start, Point end, double length) noexcept nogil:
    if length < 1e-150:
        return EdgeFrame(start, Point(1, 0), length)
    return EdgeFrame(start, Point((end.x - start.x) / length, (end.y - start.y) / length), length)


cdef inline PruningBound bound_of(Key key, double limit, double length) noexcept nogil:
    if limit == INFINITY or (key == COSINE and limit > 1 - 1e-9):
        return PruningBound(0, 0, 0, INFINITY)
    if key == COSINE:
        return arcs(max(limit, -1 + 1e-9), length)
    if key == RATIO:
        return ellipse((limit - 1) * length, length)
    return ellipse(limit if key == COST else 2 * limit, length)


cdef inline PruningBound ellipse(double cost, double length) noexcept nogil:
    cost += rounding_error(cost + length)
    cdef double across = 0.5 * sqrt(cost * (cost + 2 * length))
    return PruningBound(2 / (length + cost), 1 / across, 0, across)


cdef inline PruningBound arcs(double cosine, double length) noexcept nogil:
    # In units of the length. The law of cosines loses most near a straight or a zero angle.
    cdef double square = 0.25 / ((1 - cosine) * (1 + cosine))
    cdef double centre = cosine * sqrt(square) * length
    square += 1e-14 * (1 + (4 * square if cosine > 0 else 0)) / (1 - fabs(cosine))
    cdef double radius = sqrt(square) * length + rounding_error(0)
    return PruningBound(1 / radius, 1 / radius, centre, radius + centre + 1e-6 * length)


cdef inline double remoteness(
    const EdgeFrame* frame, const PruningBound* bound, const Box* box
) noexcept nogil:
    """Return how far a box is from the bound.

    It is above 1 if no point of the box is in the bound.
    """
    cdef double half_width = 0.5 * (box.right - box.left)
    cdef double half_height = 0.5 * (box.top - box.bottom)
    cdef double x = (box.left - frame.start.x) + half_width
    cdef double y = (box.bottom - frame.start.y) + half_height
    cdef double dx = frame.direction.x, dy = frame.direction.y
    cdef double error = rounding_error(fabs(x) + fabs(y) + half_width + half_height)
    cdef double along = positive_part(
        fabs(x * dx + y * dy - 0.5 * frame.length)
        - (half_width * fabs(dx) + half_height * fabs(dy) + error)
    ) * bound.per_along
    cdef double across = positive_part(
        fabs(fabs(y * dx - x * dy) - bound.centre)
        - (half_width * fabs(dy) + half_height * fabs(dx) + error)
    ) * bound.per_across
    return along * along + across * across


cdef inline bint may_cost_under(const EdgeFrame* frame, const Box* box, double cost) noexcept nogil:
    cdef PruningBound bound = bound_of(COST, cost, frame.length)
    return remoteness(frame, &bound, box) <= 1
