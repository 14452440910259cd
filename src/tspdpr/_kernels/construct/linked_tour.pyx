"""Make and read the linked tour that insertion grows. Its moves are in linked_tour.pxd."""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.metric cimport Metric
from tspdpr._kernels.base.typedefs cimport index_t

import numpy as np

cdef object LINK = np.dtype([("next", "i4"), ("previous", "i4"), ("length", "f8")])


@cython.final
cdef class LinkedTour:
    """A closed tour through `subtour`, whose `fixed` edges are never removed."""

    def __init__(
        self,
        Metric metric,
        const index_t[::1] subtour,
        const index_t[:, ::1] fixed=None,
        list steps=None,
    ):
        cdef index_t place, a, b
        self.metric, self.steps = metric, steps
        self.links = np.full(4 * <Py_ssize_t>metric.size, OUTSIDE, np.int32).view(LINK)
        self.size, self.head = <index_t>subtour.shape[0], subtour[0]
        for place in range(self.size):
            join(self, subtour[place], subtour[(place + 1) % self.size])
        for place in range(0 if fixed is None else fixed.shape[0]):
            a, b = fixed[place, 0], fixed[place, 1]
            self.links[a if self.links[a].next == b else b].length = -INFINITY

    def order(self):
        order = np.empty(self.size, np.int32)
        cdef index_t[::1] out = order
        cdef index_t place, point = self.head
        with nogil:
            for place in range(self.size):
                out[place] = point
                point = self.links[point].next
        return order

    cdef int record(self, bint is_move, index_t after, index_t last) except -1 nogil:
        cdef index_t point = after
        with gil:
            placed = []
            while point != last:
                point = self.links[point].next
                placed.append(point)
            self.steps.append((is_move, placed, after))
        return 0
