"""Candidate lists of items, made from the nearest neighbours of their places."""

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

import numpy as np

from tspdpr._kernels.entries.route import adjacency


def merge_neighbours(
    const index_t[:, ::1] table,
    const index_t[::1] owners,
    const index_t[::1] items,
    index_t[:, ::1] near,
):
    """Fill the rows of `near`, which hold NO_NODE, from the nearest neighbours of some places.

    Place p belongs to the item `items[owners[p]]`. An item's places take turns to add their next
    neighbour's item, so that both ends of a stroke and all sides of a loop get candidates.
    """
    places = np.column_stack([owners, np.arange(owners.shape[0])])
    cdef const index_t[::1] first, owned
    first, owned = adjacency(places, items.shape[0])
    cdef index_t[::1] listed_by = np.full(items.shape[0], NO_NODE, np.int32)
    cdef index_t owner, column, each, other, count
    with nogil:
        for owner in range(items.shape[0]):
            count, listed_by[owner] = 0, owner
            for column in range(table.shape[1]):
                for each in range(first[owner], first[owner + 1]):
                    other = owners[table[owned[each], column]]
                    if listed_by[other] != owner and count < near.shape[1]:
                        near[items[owner], count], listed_by[other] = items[other], owner
                        count += 1
                if count == near.shape[1]:
                    break
