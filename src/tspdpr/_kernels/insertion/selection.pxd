from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.insertion.subtour cimport Subtour


cdef enum:
    LAST_RANK = 0x7FFFFFFF  # of no point


cdef struct Choice:
    index_t point
    index_t after


# A rule's bid for the next insertion. The least key wins, and then the least rank.
cdef struct Bid:
    double key
    index_t rank    # of the point to insert
    index_t bidder


cdef class Selection:
    cdef Subtour tour

    # The next point to insert, and where. The caller inserts it before it asks again.
    cdef int choose(self, Choice* choice) except -1 nogil


cdef inline bint outbids(double key, index_t rank, const Bid* other) noexcept nogil:
    return (key < other.key) | ((key == other.key) & (rank < other.rank))
