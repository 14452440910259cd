"""Cut a piece out of a long tour as a small problem of its own, and splice the results back.

A sweep works on some of the tour's points, which it numbers in tour order: those are the *slots*.
"""

from tspdpr._kernels.base.typedefs cimport NOBODY, index_t

import numpy as np


def piece_table(
    const index_t[:, ::1] table,
    const index_t[::1] points,
    const index_t[::1] slot_of,
    index_t begin,
):
    """The candidates among `points`, which fill the slots from `begin`, numbered from 0.

    Also returns which of them have a candidate in another piece.
    """
    cdef index_t size = <index_t>points.shape[0], own, other, slot
    cdef int column
    rows, on_seam = np.empty((size, table.shape[1]), np.int32), np.zeros(size, np.bool_)
    cdef index_t[:, ::1] out = rows
    cdef unsigned char[::1] seam = on_seam
    with nogil:
        for own in range(size):
            for column in range(table.shape[1]):
                other = table[points[own], column]
                slot = NOBODY if other == NOBODY else slot_of[other]
                if begin <= slot < begin + size:
                    out[own, column] = slot - begin
                else:
                    out[own, column] = NOBODY
                    seam[own] |= slot != NOBODY
    return rows, on_seam


def splice(const index_t[::1] order, const index_t[::1] places, const index_t[::1] slots):
    """The tour that visits the slots in this order, where slot i is `order[places[i]]`.

    The points left out between two slots stay between them, so those must still be adjacent.
    """
    spliced = np.empty(order.shape[0], np.int32)
    cdef index_t[::1] out = spliced
    cdef index_t rank, place, count = 0
    cdef int step
    with nogil:
        for rank in range(slots.shape[0]):
            step = slots[rank] - slots[rank - 1] if rank else 0
            if step == 1 or step == -1:
                place = places[slots[rank - 1]] + step
                while place != places[slots[rank]]:
                    out[count] = order[place]
                    count += 1
                    place += step
            out[count] = order[places[slots[rank]]]
            count += 1
    return spliced
