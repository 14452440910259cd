# A growing tour as a doubly linked ring, and the two moves on it: insertion and relocation.
cimport cython
from libc.math cimport fabs

from tspdpr._kernels.common.metric cimport Metric, distance
from tspdpr._kernels.common.typedefs cimport index_t


cdef enum:
    OUTSIDE = -1    # the `next` of a point that is not in the ring yet


cdef struct Link:
    index_t next
    index_t previous
    double length   # of the edge to `next`; -inf if it is pinned, so that no move breaks it


# Take the run from `first` to `last` out, and put it into the edge that starts at `after`.
cdef struct Move:
    index_t first
    index_t last
    index_t after
    bint reverse    # whether `last` comes to follow `after`
    double gain


@cython.final
cdef class Ring:
    cdef Metric metric
    cdef Link[::1] links
    cdef index_t size


cdef inline void join(Ring ring, index_t a, index_t b) noexcept nogil:
    ring.links[a].next = b
    ring.links[a].length = distance(ring.metric, a, b)
    ring.links[b].previous = a


cdef inline void insert(Ring ring, index_t point, index_t after) noexcept nogil:
    join(ring, point, ring.links[after].next)
    join(ring, after, point)
    ring.size += 1


cdef inline bint beats_noise(double gain, double magnitude) noexcept nogil:
    """Whether a gain is more than the rounding error in a sum of lengths of this magnitude."""
    return gain > 1e-12 * magnitude


cdef inline void find_run_beside(
    Ring ring, index_t anchor, index_t near, int most_points, Move* best
) noexcept nogil:
    """Try each run that ends at `near` in each edge at `anchor`, with `near` beside the anchor.

    `best` takes a move that gains more than it does. The run goes forwards or backwards:

        behind - near ... far - beyond            behind - beyond
                                           =>
        anchor - side                             anchor - near ... far - side
    """
    cdef index_t sides[2]
    cdef double opened[2]
    cdef double tie = distance(ring.metric, anchor, near)
    cdef double cut, freed, bridge, closing, gain
    cdef index_t behind, far, beyond
    cdef int backwards, side, _points
    sides[0], sides[1] = ring.links[anchor].previous, ring.links[anchor].next
    opened[0], opened[1] = ring.links[sides[0]].length, ring.links[anchor].length

    for backwards in range(2):
        behind = ring.links[near].next if backwards else ring.links[near].previous
        cut = ring.links[near if backwards else behind].length
        far = near
        for _points in range(most_points):
            beyond = ring.links[far].previous if backwards else ring.links[far].next
            if far == anchor or beyond == behind:
                break
            freed = cut + ring.links[beyond if backwards else far].length
            bridge = distance(ring.metric, behind, beyond)
            for side in range(2):
                gain = (freed - bridge) + (opened[side] - tie)
                # An edge that touches the run is no place for it.
                if gain <= best.gain or sides[side] == near or sides[side] == far:
                    continue
                closing = distance(ring.metric, far, sides[side])
                gain -= closing
                if gain > best.gain and beats_noise(
                    gain, fabs(freed) + fabs(opened[side]) + fabs(tie) + fabs(bridge)
                ):
                    best.first, best.last = (far, near) if backwards else (near, far)
                    best.after = anchor if side else sides[0]
                    best.reverse = backwards == side
                    best.gain = gain
            far = beyond
        if most_points == 1:
            break   # a single point is the same run in both directions


cdef inline void relocate(Ring ring, const Move* move) noexcept nogil:
    cdef index_t head = move.first, tail = move.last, point, following
    cdef index_t beyond = ring.links[tail].next
    cdef double length, carried = 0
    join(ring, ring.links[head].previous, beyond)
    if move.reverse:
        point = head
        while point != beyond:
            following, length = ring.links[point].next, ring.links[point].length
            ring.links[point].next = ring.links[point].previous
            ring.links[point].previous = following
            ring.links[point].length = carried
            point, carried = following, length
        head, tail = tail, head
    join(ring, tail, ring.links[move.after].next)
    join(ring, move.after, head)
