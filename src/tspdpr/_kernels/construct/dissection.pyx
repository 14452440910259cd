"""The two constructions that cut up the plane: Sierpinski's curve, and Karp's partitioning."""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

import numpy as np


cdef enum:
    BITS = 31   # of each coordinate


def sierpinski_positions(const double[:, ::1] points, StopToken token):
    """Return how far along the curve each point of the unit square lies.

    This is Platzman and Bartholdi's method (1989). The curve runs clockwise from the origin,
    through one half of the square and then the other. Each half is a right triangle, of which it
    again fills first one half and then the other. After two halvings, the point's triangle is
    rotated and scaled to be the first half again.
    """
    positions = np.empty(points.shape[0], np.int64)
    cdef int64_t[::1] out = positions
    cdef int64_t side = <int64_t>1 << BITS, x, y, position
    cdef bint second
    cdef index_t point
    cdef int _level
    with nogil:
        for point in range(points.shape[0]):
            if point % 4096 == 0:
                token.check()
            x, y = <int64_t>(points[point, 0] * side), <int64_t>(points[point, 1] * side)
            position = x > y
            if position:
                x, y = side - x, side - y
            for _level in range(BITS):
                second = x + y > side
                x, y = 2 * (side - y if second else x), 2 * (x if second else y)
                position = 2 * position + second
                second = y > side
                x, y = y - side if second else x, side - x if second else y
                position = 2 * position + second
            out[point] = position
    return positions


def karp_cells(const double[:, ::1] points, int most, StopToken token):
    """Cut across the longer side through the median point, until no cell has more than `most`.

    Both halves keep the median point. The points must all differ. Return a row of points for each
    cell, padded with -1.
    """
    cdef _Cutter cutter = _Cutter(points, most, token)
    with nogil:
        cutter.cut(0, <index_t>points.shape[0])
    return np.asarray(cutter.cells)[:cutter.count]


@cython.final
cdef class _Cutter:
    cdef const double[:, ::1] points
    cdef StopToken token
    cdef index_t[::1] rows
    cdef index_t[:, ::1] cells
    cdef index_t count
    cdef uint64_t state

    def __init__(self, points, int most, StopToken token):
        self.points, self.token = points, token
        self.rows = np.arange(len(points), dtype=np.int32)
        self.cells = np.full((len(points) // (most // 2) + 1, most), NO_NODE, np.int32)

    cdef int cut(self, index_t begin, index_t end) except -1 nogil:
        cdef index_t place, middle = begin + (end - begin) // 2, median
        if end - begin <= self.cells.shape[1]:
            for place in range(begin, end):
                self.cells[self.count, place - begin] = self.rows[place]
            self.count += 1
            return 0
        self.select(begin, middle, end, self.extent(begin, end, 1) > self.extent(begin, end, 0))
        median = self.rows[middle]
        self.cut(begin, middle + 1)
        self.rows[middle] = median
        return self.cut(middle, end)

    cdef double extent(self, index_t begin, index_t end, int axis) noexcept nogil:
        cdef double low = self.points[self.rows[begin], axis], high = low
        cdef index_t place
        for place in range(begin + 1, end):
            low = min(low, self.points[self.rows[place], axis])
            high = max(high, self.points[self.rows[place], axis])
        return high - low

    cdef int select(self, index_t begin, index_t rank, index_t end, int axis) except -1 nogil:
        """Put the point of this rank in its place by quickselect. Ties go by the other axis."""
        cdef index_t border, place, pivot, row
        while end - begin > 1:
            if end - begin > 256:
                self.token.check()
            place = begin + random_below(&self.state, end - begin)
            pivot = self.rows[place]
            self.rows[place], border = self.rows[end - 1], begin
            for place in range(begin, end - 1):
                row = self.rows[place]
                self.rows[place], self.rows[border] = self.rows[border], row
                border += self.precedes(row, pivot, axis)
            self.rows[end - 1] = self.rows[border]
            self.rows[border] = pivot
            if border < rank:
                begin = border + 1
            else:
                end = border if border > rank else begin
        return 0

    cdef inline bint precedes(self, index_t a, index_t b, int axis) noexcept nogil:
        if self.points[a, axis] == self.points[b, axis]:
            axis = 1 - axis
        return self.points[a, axis] < self.points[b, axis]
