cimport cython
from libc.stdint cimport uint16_t

from tspdpr._kernels.base.links cimport Links
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.eax.offspring cimport Member


cdef enum:
    EDGE_SLOTS = 10


# The edges from a point to greater ones, and how many members hold each: one cache line. A rare
# edge that finds no free slot goes uncounted.
cdef struct EdgeCounts:
    index_t to[EDGE_SLOTS]
    uint16_t count[EDGE_SLOTS + 2]


@cython.final
cdef class Population:
    cdef index_t size
    cdef readonly object orders         # a row a member
    cdef index_t[:, ::1] order, position
    cdef index_t[:, :, ::1] links
    # The members as they were at `recount`. Parents B and counts come from here, so that the
    # matings of one generation do not depend on each other.
    cdef index_t[:, :, ::1] counted
    cdef unsigned char[::1] count_memory
    cdef EdgeCounts* counts
    # By an edge's count: the entropy lost, times the members, when one more member takes it.
    cdef double[::1] crowding


cdef inline Member member_at(Population population, Py_ssize_t index) noexcept nogil:
    return Member(
        <Links*>&population.links[index, 0, 0],
        &population.order[index, 0],
        &population.position[index, 0],
    )


cdef inline int holders(Population population, index_t a, index_t b) noexcept nogil:
    cdef const EdgeCounts* row = &population.counts[min(a, b)]
    cdef int slot, count = 0
    for slot in range(EDGE_SLOTS):
        count += row.count[slot] if row.to[slot] == max(a, b) else 0
    return count
