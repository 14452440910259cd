"""What a visit to a stop of a symmetric matrix seems to cost, apart from the travel."""

from libc.math cimport INFINITY

from tspdpr._kernels.base.shortlist cimport keep_least
from tspdpr._kernels.base.typedefs cimport index_t

import numpy as np


def visit_prices(const double[:, ::1] costs, index_t stride, int wanted):
    """For every `stride`-th stop: its price, its `wanted` nearest stops, and their costs.

    The price is half the least detour by way of the stop, from one of those to any other. In a
    plane that is next to nothing, but for the stop's own cost.
    """
    cdef index_t size = <index_t>costs.shape[0], count = (size + stride - 1) // stride
    results = np.empty(count), np.empty((count, wanted), np.int32), np.empty((count, wanted))
    cdef double[::1] prices = results[0], row = np.empty(size)
    cdef index_t[:, ::1] near = results[1]
    cdef double[:, ::1] nearest = results[2]
    cdef index_t place, other
    cdef int kept, rank
    cdef double cost, detour
    with nogil:
        for place in range(count):
            row[:] = costs[place * stride]
            row[place * stride], kept, detour = INFINITY, 0, INFINITY
            for other in range(size):
                if kept < wanted or row[other] < nearest[place, wanted - 1]:
                    kept = keep_least(
                        &near[place, 0], &nearest[place, 0], kept, wanted, other, row[other]
                    )
            for rank in range(wanted):
                other, cost = near[place, rank], nearest[place, rank]
                row[other] = INFINITY
                detour = min(detour, cost + least_difference(&row[0], &costs[other, 0], size))
                row[other] = cost
            prices[place] = detour / 2
    return results


cdef inline double least_difference(const double* a, const double* b, index_t size) noexcept nogil:
    # Two at a time, as each minimum waits for the one before it.
    cdef double even = a[size - 1] - b[size - 1], odd = INFINITY
    cdef index_t pair
    for pair in range(size // 2):
        even = min(even, a[2 * pair] - b[2 * pair])
        odd = min(odd, a[2 * pair + 1] - b[2 * pair + 1])
    return min(even, odd)
