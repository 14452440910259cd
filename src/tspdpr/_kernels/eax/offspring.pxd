# A copy of a parent tour into which another parent's edges are tried, one cycle at a time.
cimport cython

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.candidates.graph cimport Graph


# A point's two neighbours in a tour, in either order.
cdef struct Links:
    index_t to[2]


# The parent's places after `cut`, up to the next stretch's cut. Joined stretches form a subtour,
# which they find by following `leader`.
cdef struct Stretch:
    index_t cut
    index_t leader
    index_t size    # of the whole subtour, if this stretch leads it


@cython.final
cdef class Child:
    cdef Graph graph
    cdef index_t pin[2]     # the ends of the edge that must stay, or NOBODY
    cdef const Links* parent
    cdef Links* links
    cdef index_t[::1] order, place_of   # in the parent
    cdef Stretch[::1] stretches
    cdef index_t stretch_count
    cdef index_t[::1] members           # of the subtour being merged
    cdef unsigned char[::1] is_member
    cdef index_t[::1] changed           # the points whose links may differ from the parent's
    cdef unsigned char[::1] is_changed
    cdef index_t changed_count

    # Makes `links` a copy of `parent`.
    cdef void inherit(self, const Links* parent, Links* links) noexcept nogil
    # Removes the edges cycle[0]-cycle[1], cycle[2]-cycle[3] and so on, adds those between them,
    # and merges the subtours that this leaves. Returns the gain, or 0 if it gave up half way.
    cdef double exchange(self, const index_t* cycle, index_t count) noexcept nogil
    cdef void revert(self) noexcept nogil


cdef inline bint leads_to(Links links, index_t point) noexcept nogil:
    return (links.to[0] == point) | (links.to[1] == point)
