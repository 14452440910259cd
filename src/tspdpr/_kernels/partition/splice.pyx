"""Cut a region out of a tour as a small problem of its own, and splice its new order back.

A region keeps its points in their order. Each run of the tour outside it becomes a fixed edge.
"""

from libc.string cimport memcpy

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

import numpy as np


def positions_in(
    const index_t[::1] order, const index_t[::1] labels, index_t low, index_t high, index_t size
):
    """Where the tour visits the `size` points with a label from `low` up to `high`, without it."""
    positions = np.empty(size + 1, np.int32)
    cdef index_t[::1] out = positions
    cdef index_t position, count = 0
    with nogil:
        for position in range(order.shape[0]):
            out[count] = position
            count += <unsigned int>(labels[order[position]] - low) < <unsigned int>(high - low)
    return positions[:size]


def table_within(
    const index_t[:, ::1] table,
    const index_t[::1] points,
    const index_t[::1] labels,
    const index_t[::1] numbers,
):
    """The candidates of a region's points that lie in it, by their `numbers` there."""
    rows = np.empty((points.shape[0], table.shape[1]), np.int32)
    cdef index_t[:, ::1] out = rows
    cdef index_t own, other, label = labels[points[0]]
    cdef int column
    with nogil:
        for own in range(points.shape[0]):
            for column in range(table.shape[1]):
                other = table[points[own], column]
                out[own, column] = (
                    numbers[other] if other != NO_NODE and labels[other] == label else NO_NODE
                )
    return rows


def on_boundary(const index_t[:, ::1] table, const index_t[::1] labels):
    """Which points of any region have a candidate in another."""
    flags = np.zeros(table.shape[0], np.bool_)
    cdef unsigned char[::1] out = flags
    cdef index_t point, other
    cdef int column
    with nogil:
        for point in range(table.shape[0]):
            for column in range(table.shape[1] if labels[point] != NO_NODE else 0):
                other = table[point, column]
                if other != NO_NODE and labels[other] != labels[point] and labels[other] != NO_NODE:
                    out[point] = True
    return flags


def splice(const index_t[::1] order, const index_t[::1] positions, const index_t[::1] slots):
    """The tour that visits the slots in this order, where slot i is `order[positions[i]]`.

    The points left out between two slots stay between them, so those must still be adjacent.
    """
    spliced = np.empty(order.shape[0], np.int32)
    cdef index_t[::1] out = spliced
    cdef index_t size = <index_t>order.shape[0], last = <index_t>slots.shape[0] - 1
    cdef index_t rank, slot, following, first, length, index, count = 0
    cdef bint forwards
    with nogil:
        for rank in range(last + 1):
            slot, following = slots[rank], slots[rank + 1 if rank < last else 0]
            out[count] = order[positions[slot]]
            count += 1
            forwards = following == (slot + 1 if slot < last else 0)
            if not forwards and slot != (following + 1 if following < last else 0):
                continue
            first = positions[slot if forwards else following] + 1
            length = positions[following if forwards else slot] - first
            length += size if length < 0 else 0
            if length and forwards and first + length <= size:
                memcpy(&out[count], &order[first], length * sizeof(index_t))
            else:
                for index in range(length):
                    out[count + (index if forwards else length - 1 - index)] = order[
                        first + index - (size if first + index >= size else 0)
                    ]
            count += length
    return spliced
