"""Cuts that enforce precedence, found by maximum flow.

If a tour must visit the nodes a, b, c and d in that cyclic order, it crosses the boundary of any
set that holds a and c, but neither b nor d, at least four times.
"""

from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.exact.cut cimport Support

import numpy as np

from tspdpr._kernels.exact.cut import subtour_cut

cdef double ENOUGH = 3.99, ZERO = 1e-7


def alternation_cuts(Support support, const index_t[:, ::1] alternations, StopToken token):
    """Return the most violated cut for each row of four nodes that has one."""
    cdef double[::1] flows = np.empty(support.edge_count)  # from each edge's first end
    cdef index_t[::1] queue = np.empty(support.size, np.int32)
    cdef index_t[::1] arrival = np.empty(support.size, np.int32)  # the edge that reached a node
    cdef index_t row, count, scanned, node, other, arc, edge, sink
    cdef double total, amount
    cuts = []
    for row in range(alternations.shape[0]):
        with nogil:
            token.check()
            flows[:], total = 0, 0
            while total < ENOUGH:
                arrival[:] = NO_NODE
                queue[0], queue[1] = alternations[row, 0], alternations[row, 2]
                arrival[queue[0]] = arrival[queue[1]] = support.edge_count
                count, scanned, sink = 2, 0, NO_NODE
                while scanned < count and sink == NO_NODE:
                    node = queue[scanned]
                    scanned += 1
                    for arc in range(support.first[node], support.first[node + 1]):
                        other, edge = support.head[arc], support.edge[arc]
                        if arrival[other] == NO_NODE and room(support, flows, edge, other) > ZERO:
                            arrival[other], queue[count] = edge, other
                            count += 1
                            if other == alternations[row, 1] or other == alternations[row, 3]:
                                sink = other
                if sink == NO_NODE:
                    break
                node, amount = sink, 2
                while arrival[node] != support.edge_count:
                    edge = arrival[node]
                    amount = min(amount, room(support, flows, edge, node))
                    node ^= support.ends[edge, 0] ^ support.ends[edge, 1]
                node, total = sink, total + amount
                while arrival[node] != support.edge_count:
                    edge = arrival[node]
                    flows[edge] += amount if support.ends[edge, 1] == node else -amount
                    node ^= support.ends[edge, 0] ^ support.ends[edge, 1]
        if total < ENOUGH:
            cuts.append(subtour_cut(queue.base[:count].tolist(), 4))
    return cuts


cdef inline double room(
    Support support, const double[::1] flows, index_t edge, index_t towards
) noexcept nogil:
    if support.ends[edge, 1] == towards:
        return support.values[edge] - flows[edge]
    return support.values[edge] + flows[edge]
