"""Count the arcs on the shortest ways from one node of a sparse graph, by breadth-first search."""

from tspdpr._kernels.base.typedefs cimport index_t

import numpy as np


def hops_from(index_t origin, const index_t[::1] first, const index_t[::1] heads):
    """Return each node's count, or -1 if no way leads there. The arrays are those of `Arcs`."""
    cdef index_t[::1] hops = np.full(first.shape[0] - 1, -1, np.int32)
    cdef index_t[::1] queue = np.empty(hops.shape[0], np.int32)
    cdef index_t done = 0, count = 1, node, arc
    queue[0], hops[origin] = origin, 0
    with nogil:
        while done < count:
            node = queue[done]
            done += 1
            for arc in range(first[node], first[node + 1]):
                if hops[heads[arc]] < 0:
                    queue[count], hops[heads[arc]] = heads[arc], hops[node] + 1
                    count += 1
    return hops.base
