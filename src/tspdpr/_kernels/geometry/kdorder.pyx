"""Sort points into the order that `KdTree` needs.

In *k-d order*, every aligned block of 2**h points is split across its longest axis into its first
and its second half. So near points get near numbers, and every 2**h-th point is an evenly spread
sample that is in k-d order itself.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport index_t

import numpy as np


cdef enum:
    ROW = 3             # an item is three coordinates, and the row that they came from
    ITEM_WIDTH = 4
    TASK_POINTS = 1 << 15  # a longer range is split once and shared out again


cdef struct Item:
    double field[ITEM_WIDTH]


def renumbered(metric, workers):
    """The metric's rows in k-d order, and the metric in that order. A matrix stays as it is."""
    if metric.places() is None:
        return np.arange(metric.size, dtype=np.int32), metric
    rows = kd_order(metric.places(), workers)
    return rows, metric.take(rows)


def kd_order(places, workers):
    """The rows of `places` (2 or 3 columns) in k-d order, which does not depend on the workers."""
    sorter = _Sorter(places, workers.token)
    ranges = [(0, len(places))]
    while ranges:
        ranges = [half for halves in workers.map(sorter.advance, ranges) for half in halves]
    return sorter.table[:, ROW].astype(np.int32)


@cython.final
cdef class _Sorter:
    cdef readonly object table
    cdef double[:, ::1] items
    cdef int dimensions
    cdef StopToken token

    def __init__(self, places, StopToken token):
        self.dimensions = places.shape[1]
        self.table = np.zeros((len(places), ITEM_WIDTH))
        self.table[:, :self.dimensions] = places
        self.table[:, ROW] = np.arange(len(places))
        self.items = self.table
        self.token = token

    def advance(self, bounds):
        """Sort a short range, or split a long one; return the ranges that are left to sort."""
        cdef index_t begin = bounds[0], end = bounds[1], middle
        self.token.check()
        if end - begin <= TASK_POINTS:
            with nogil:
                self.sort(begin, end)
            return []
        with nogil:
            middle = self.split(begin, end)
        return [(begin, middle), (middle, end)]

    cdef void sort(self, index_t begin, index_t end) noexcept nogil:
        cdef index_t middle
        if end - begin > 2:
            middle = self.split(begin, end)
            self.sort(begin, middle)
            self.sort(middle, end)

    cdef index_t split(self, index_t begin, index_t end) noexcept nogil:
        cdef Item* items = <Item*>&self.items[begin, 0]
        cdef index_t count = end - begin, half = 1
        while half < count - half:
            half *= 2
        select(items, count, half, longest_axis(items, count, self.dimensions))
        return begin + half


cdef inline int longest_axis(const Item* items, index_t count, int dimensions) noexcept nogil:
    cdef Item low = items[0], high = items[0]
    cdef index_t place
    cdef int axis, longest = 0
    for place in range(1, count):
        for axis in range(3):
            low.field[axis] = min(low.field[axis], items[place].field[axis])
            high.field[axis] = max(high.field[axis], items[place].field[axis])
    for axis in range(1, dimensions):
        if high.field[axis] - low.field[axis] > high.field[longest] - low.field[longest]:
            longest = axis
    return longest


cdef inline void select(Item* items, index_t count, index_t rank, int axis) noexcept nogil:
    """Quickselect: afterwards no item before `rank` lies beyond one from `rank` on."""
    cdef uint64_t state = count
    cdef index_t begin = 0, end = count, border
    cdef int64_t patience = 3 * <int64_t>count + 256
    cdef double first, second, third, pivot
    while begin < rank < end:
        first = items[begin + random_below(&state, end - begin)].field[axis]
        second = items[begin].field[axis]
        third = items[end - 1].field[axis]
        # The two ends suit sorted points, but along an outline both lie at one extreme.
        patience -= end - begin
        if patience < 0:
            second = items[begin + random_below(&state, end - begin)].field[axis]
            third = items[begin + random_below(&state, end - begin)].field[axis]
        pivot = max(min(first, second), min(max(first, second), third))
        border = partition(items, begin, end, axis, pivot, False)
        if border == begin:
            # The pivot is the least. Setting its equals aside keeps ties from stalling.
            begin = partition(items, begin, end, axis, pivot, True)
        elif border <= rank:
            begin = border
        else:
            end = border


cdef inline index_t partition(
    Item* items, index_t begin, index_t end, int axis, double pivot, bint with_equals
) noexcept nogil:
    # Swaps every time, which is cheaper than a branch that cannot be predicted.
    cdef index_t border = begin, place
    cdef Item item
    cdef double key
    for place in range(begin, end):
        key = items[place].field[axis]
        item = items[place]
        items[place] = items[border]
        items[border] = item
        border += key <= pivot if with_equals else key < pivot
    return border
