from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.insertion.subtour cimport Subtour


cdef enum:
    LAST_RANK = 0x7FFFFFFF  # of no point


cdef struct Choice:
    index_t point
    index_t after


# A rule's entry for the next insertion. The least key wins, and then the least rank.
cdef struct Entry:
    double key
    index_t rank    # of the point to insert
    index_t owner   # the edge or the point that was rated


cdef class SelectionRule:
    cdef Subtour tour

    # The next point to insert, and where. The caller inserts it before it asks again.
    cdef int choose(self, Choice* choice) except -1 nogil


cdef inline bint comes_before(double key, index_t rank, const Entry* other) noexcept nogil:
    return (key < other.key) | ((key == other.key) & (rank < other.rank))
