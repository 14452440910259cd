cimport cython

from tspdpr._kernels.common.typedefs cimport index_t
from tspdpr._kernels.spatial.subtour cimport Placement, Subtour


cdef struct Berth:
    index_t edge        # that the point is parked on; NOBODY if it is not
    index_t next        # of the points parked there
    index_t previous
    index_t first       # of the points parked on the edge that starts here
    double passed       # the least cost among the edges that have passed the point over


@cython.final
cdef class Parking:
    cdef Subtour tour
    cdef Berth[::1] berths
    cdef double error       # the most by which rounding can change any cost
    cdef index_t rival      # the edge that last proved cheaper, which is likely to do so again

    # Whether an edge may pass a point over, because another is cheaper. If so, it is noted.
    cdef bint passes(self, index_t point, Placement placement) noexcept nogil
    # Parks a point on its cheapest edge if need be. Returns that edge if it may have passed the
    # point over, and so has to be told of it; otherwise NOBODY.
    cdef index_t review(self, index_t point) noexcept nogil
    cdef void release(self, index_t point) noexcept nogil
