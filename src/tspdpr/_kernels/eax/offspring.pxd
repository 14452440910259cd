# A trial change to a tour: exchange an E-set, merge the subtours that it leaves, keep or revert.
cimport cython

from tspdpr._kernels.base.links cimport Links
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.candidates.graph cimport Graph


# One tour in three forms. During a trial only `links` changes.
cdef struct Member:
    Links* links
    index_t* order
    index_t* position


cdef struct Change:
    index_t point
    Links before


# A run of the parent's order between two cuts. The segments of one subtour form a ring by `next`,
# and find the one that stands for them all by following `leader`.
cdef struct Segment:
    index_t leader, next
    index_t size    # in points: of the whole subtour, if this segment leads it


@cython.final
cdef class Offspring:
    cdef Graph graph
    cdef Member parent
    cdef Change[::1] changes
    cdef index_t change_count
    cdef unsigned char[::1] is_changed
    # Segment i holds the parent's positions from cuts[i] up to cuts[i + 1], modulo the size.
    cdef index_t[::1] cuts
    cdef Segment[::1] segments
    cdef index_t segment_count
    cdef index_t[::1] segment_at        # by point, for the ends of segments only
    cdef index_t[::1] leaders           # one for each subtour
    cdef index_t leader_count
    cdef index_t[:, ::1] near           # each point's first few candidates, or else itself
    cdef index_t[::1] points            # of the subtour being merged, or those being reordered
    cdef unsigned char[::1] is_inside   # that subtour

    # Removes the edges cycle[0]-cycle[1], cycle[2]-cycle[3] and so on, and adds those between
    # them. Does nothing and returns false if the tour lacks one of the first or has one of these.
    cdef bint exchange(self, const index_t* cycle, index_t count) noexcept nogil
    # Returns what the merges cost, or infinity once they would cost more than `allowance`.
    # The merges before the last may overdraw it by `leeway`, a small share of an edge.
    cdef double merge_subtours(self, double allowance, double leeway) noexcept nogil
    cdef index_t count_subtours(self) noexcept nogil
    # After that: whether an AB-cycle would remove edges from several of them.
    cdef bint spans_subtours(self, const index_t* points, index_t count) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void revert(self) noexcept nogil
