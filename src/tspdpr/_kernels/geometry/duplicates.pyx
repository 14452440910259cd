"""Find points that lie on top of each other. They would fill one another's candidate lists."""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from tspdpr._kernels.base.rng cimport random_bits
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport index_t

import numpy as np


def first_duplicates(const double[:, ::1] points, const index_t[::1] kept_apart, StopToken token):
    """For each row, the first row with the same coordinates; None if all differ.

    A row in `kept_apart` counts as different from every other.
    """
    cdef index_t size = <index_t>points.shape[0], row
    cdef uint64_t mask = (<uint64_t>1 << int(size + size // 2).bit_length()) - 1, slot
    cdef index_t[::1] table = np.full(mask + 1, -1, np.int32)
    firsts = np.arange(size, dtype=np.int32)
    cdef index_t[::1] out = firsts
    cdef unsigned char[::1] is_apart = np.zeros(size, np.uint8)
    cdef bint any_copy = False
    for row in range(kept_apart.shape[0]):
        is_apart[kept_apart[row]] = True
    with nogil:
        for row in range(size):
            if row % 16384 == 0:
                token.check()
            if is_apart[row]:
                continue
            slot = hash_of(points, row) & mask
            while table[slot] >= 0 and not are_equal(points, row, table[slot]):
                slot = (slot + 1) & mask
            if table[slot] >= 0:
                out[row], any_copy = table[slot], True
            else:
                table[slot] = row
    return firsts if any_copy else None


def with_duplicates(const index_t[::1] order, const index_t[::1] firsts):
    """`order`, which lists the first copies, with each followed by its other copies."""
    cdef index_t size = <index_t>firsts.shape[0], row, place, count = 0
    cdef index_t[::1] following = np.full(size, -1, np.int32)
    rows = np.empty(size, np.int32)
    cdef index_t[::1] out = rows
    with nogil:
        for row in range(size - 1, -1, -1):
            if firsts[row] != row:
                following[row], following[firsts[row]] = following[firsts[row]], row
        for place in range(order.shape[0]):
            row = order[place]
            while row >= 0:
                out[count], row = row, following[row]
                count += 1
    return rows


cdef inline uint64_t hash_of(const double[:, ::1] points, index_t row) noexcept nogil:
    cdef uint64_t mixed = 0, bits = 0
    cdef double value
    cdef Py_ssize_t axis
    for axis in range(points.shape[1]):
        value = points[row, axis] + 0.0     # turns -0.0 into 0.0
        memcpy(&bits, &value, sizeof(bits))
        bits ^= mixed
        mixed = random_bits(&bits)
    return mixed


cdef inline bint are_equal(const double[:, ::1] points, index_t a, index_t b) noexcept nogil:
    cdef Py_ssize_t axis
    for axis in range(points.shape[1]):
        if points[a, axis] != points[b, axis]:
            return False
    return True
