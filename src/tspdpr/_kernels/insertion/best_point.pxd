cimport cython

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.construct.rules cimport Key
from tspdpr._kernels.insertion.deferred_points cimport DeferredPoints
from tspdpr._kernels.insertion.selection cimport Entry
from tspdpr._kernels.insertion.subtour cimport Subtour


@cython.final
cdef class BestPointSearch:
    cdef Subtour tour
    cdef Key key
    cdef DeferredPoints deferred
    # Among the copies of a point, only the first outside one is a *candidate*. It wins every tie.
    cdef unsigned char[::1] candidates  # a bit for each point of a leaf
    cdef index_t[::1] least_ranks       # each node's, among its candidates
    cdef float[::1] thinness            # each node's: see strip_bounds.pxd
    cdef double error                   # the most by which rounding can change any cost
    cdef index_t other_edge             # the edge that last proved cheaper, and likely will again

    # Lowers an entry to its edge's best point in `item`: a node, or ~point. If `checks_cheapest`,
    # it defers the points that have a cheaper edge, and returns how often it did.
    cdef index_t find(self, Entry* entry, index_t item, bint checks_cheapest) except -1 nogil
    # Makes the point's next copy a candidate in its place.
    cdef void remove(self, index_t point) noexcept nogil
