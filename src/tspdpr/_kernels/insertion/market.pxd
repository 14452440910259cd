cimport cython

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.construct.rules cimport Key
from tspdpr._kernels.insertion.parking cimport Parking
from tspdpr._kernels.insertion.selection cimport Bid
from tspdpr._kernels.insertion.subtour cimport Subtour


@cython.final
cdef class Market:
    cdef Subtour tour
    cdef Key key
    cdef Parking parking
    # Of the copies of a point only the first outside one is *on offer*, as it wins every tie.
    cdef unsigned char[::1] on_offer    # a bit for each point of a leaf
    cdef index_t[::1] least_ranks       # each node's, among its points on offer
    cdef float[::1] thinness            # each node's: see patches.pxd
    cdef double error                   # the most by which rounding can change any cost
    cdef index_t rival                  # the edge that last proved cheaper, and likely will again

    # Lowers a bid to its edge's best point in `item`: a node, or ~point. A wary search passes
    # over the points that have a cheaper edge, parks them, and returns how often it did.
    cdef index_t search(self, Bid* bid, index_t item, bint is_wary) except -1 nogil
    # Takes a point off offer, and puts its next copy on.
    cdef void withdraw(self, index_t point) noexcept nogil
