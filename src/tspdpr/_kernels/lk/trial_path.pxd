# Where each port lies on the path that a chain of moves has made so far.
#
# A chain opens the tour at one edge, and then reverses parts of that path. Doing so in the array
# would cost more than all the rest of the search. So the path is kept as a few segments of the
# array. Each place is labelled with its segment, which makes a look-up take constant time, and a
# reversal updates only the segments.
from libc.stdint cimport uint8_t
from libc.string cimport memset

from tspdpr._kernels.base.typedefs cimport index_t


cdef enum:
    MAX_SEGMENTS = 256


cdef struct TrialPath:
    uint8_t* labels     # by place in the array; all 0 between chains
    index_t port_count
    int count
    # A segment is `span` ports from the position `first` in the array, perhaps round its end.
    # On the path it begins at `start`, and runs in the direction `sign`.
    index_t first[MAX_SEGMENTS]
    index_t span[MAX_SEGMENTS]
    index_t start[MAX_SEGMENTS]
    index_t sign[MAX_SEGMENTS]


cdef inline void open_path(TrialPath* path, index_t position) noexcept nogil:
    """Begin a path at the port with this position in the array. It ends at that port's mate."""
    cdef index_t is_odd = position & 1, first = position + is_odd
    path.count, path.span[0], path.sign[0] = 1, path.port_count, 1 - 2 * is_odd
    path.first[0] = first if first < path.port_count else 0
    path.start[0] = is_odd * (path.port_count - 1)


cdef inline void close_path(TrialPath* path) noexcept nogil:
    cdef int segment
    for segment in range(1, path.count):
        label(path, segment, 0)


cdef inline index_t on_path(const TrialPath* path, index_t position) noexcept nogil:
    """The position on the path of the port that has this position in the array."""
    cdef int segment = path.labels[position >> 1]
    return path.start[segment] + path.sign[segment] * offset_in(path, segment, position)


cdef inline void split(TrialPath* path, index_t position) noexcept nogil:
    """End a segment at the edge of the port that has this position in the array."""
    cdef int old = path.labels[position >> 1], new = path.count
    cdef index_t head = (offset_in(path, old, position) + 1) & ~1, tail = path.span[old] - head
    if head == 0 or tail == 0:
        return
    # The shorter part gets the new label.
    cdef int front = new if head < tail else old, back = old + new - front
    cdef index_t first = path.first[old], start = path.start[old]
    path.sign[new] = path.sign[old]
    path.first[front], path.span[front], path.start[front] = first, head, start
    path.first[back] = first + head - (path.port_count if first >= path.port_count - head else 0)
    path.span[back], path.start[back] = tail, start + path.sign[old] * head
    path.count += 1
    label(path, new, new)


cdef inline void reverse(TrialPath* path, index_t low, index_t high) noexcept nogil:
    """Reverse the positions from `low` to `high`, which must be whole segments."""
    cdef index_t start, inside
    cdef int segment
    # Masks in place of branches let the compiler take several segments at once.
    for segment in range(path.count):
        start = path.start[segment]
        inside = -<index_t>((start >= low) & (start <= high))
        path.start[segment] = start + (inside & ((low - start) + (high - start)))
        path.sign[segment] ^= inside & -2


cdef inline index_t offset_in(const TrialPath* path, int segment, index_t position) noexcept nogil:
    cdef index_t offset = position - path.first[segment]
    return offset + (path.port_count & -<index_t>(offset < 0))


cdef inline void label(TrialPath* path, int segment, int value) noexcept nogil:
    cdef index_t place = path.first[segment] >> 1, count = path.span[segment] >> 1
    cdef index_t overhang = count - ((path.port_count >> 1) - place)
    if overhang > 0:
        memset(path.labels, value, overhang)
        count -= overhang
    memset(path.labels + place, value, count)
