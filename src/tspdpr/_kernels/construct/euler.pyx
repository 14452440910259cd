"""Turn a connected graph with even degrees into a tour, by shortcutting its Euler circuit."""

from libc.math cimport INFINITY

from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

import numpy as np


cdef enum:
    CHECK_EVERY = 1024


def euler_circuit(const index_t[:, ::1] edges, const index_t[::1] ranks, StopToken token):
    """Return an Euler circuit by Hierholzer's algorithm, without the return to the start.

    It begins at the point of rank 0, and always goes on to the neighbour of the lowest rank.
    """
    # Edge e is the arcs 2e and 2e + 1, each listed at its tail. `tails[arc ^ 1]` is an arc's head.
    cdef const index_t[::1] tails = np.asarray(edges).ravel()
    cdef index_t[::1] first_arc = np.full(ranks.shape[0], NO_NODE, np.int32)
    cdef index_t[::1] next_arc = np.empty(tails.shape[0], np.int32)
    cdef unsigned char[::1] is_used = np.zeros(edges.shape[0], np.uint8)
    # The open walk grows from the front of the array, and the finished circuit from its back.
    circuit = np.full(edges.shape[0] + 1, np.argmin(ranks), np.int32)
    cdef index_t[::1] walk = circuit
    cdef index_t height = 1, finished = <index_t>walk.shape[0], arc, best, steps = 0
    with nogil:
        for arc in range(tails.shape[0]):
            next_arc[arc], first_arc[tails[arc]] = first_arc[tails[arc]], arc
        while height:
            steps += 1
            if steps % CHECK_EVERY == 0:
                token.check()
            arc, best = first_arc[walk[height - 1]], NO_NODE
            while arc != NO_NODE:
                if not is_used[arc >> 1] and (
                    best == NO_NODE or ranks[tails[arc ^ 1]] < ranks[tails[best ^ 1]]
                ):
                    best = arc
                arc = next_arc[arc]
            if best == NO_NODE:
                height, finished = height - 1, finished - 1
                walk[finished] = walk[height]
            else:
                is_used[best >> 1], walk[height] = True, tails[best ^ 1]
                height += 1
    assert finished == 0, "the graph must be connected"
    return circuit[:edges.shape[0]]


def first_visits(const index_t[::1] circuit, index_t size):
    order = np.empty(size, np.int32)
    cdef index_t[::1] out = order
    cdef unsigned char[::1] is_visited = np.zeros(size, np.uint8)
    cdef index_t visit, count = 0
    with nogil:
        for visit in range(circuit.shape[0]):
            if not is_visited[circuit[visit]]:
                is_visited[circuit[visit]], out[count] = True, circuit[visit]
                count += 1
    return order


def greedy_shortcuts(Metric metric, const index_t[::1] circuit, StopToken token):
    """Return a tour that keeps one visit to each point of the circuit.

    The points are taken in order of first visit. Each time, the visit that saves most is skipped.
    """
    cdef index_t count = <index_t>circuit.shape[0], visit, place, point, best
    visits = np.arange(count, dtype=np.int32)
    cdef index_t[::1] before = np.roll(visits, 1), after = np.roll(visits, -1)
    cdef const index_t[::1] points = first_visits(circuit, metric.size)
    # Each point's visits, as a list in the circuit's order.
    cdef index_t[::1] first = np.full(metric.size, NO_NODE, np.int32), again = np.empty_like(visits)
    kept = np.ones(count, np.bool_)
    cdef unsigned char[::1] is_kept = kept.view(np.uint8)
    cdef double saving, most
    cdef index_t left
    with nogil:
        for visit in range(count - 1, -1, -1):
            again[visit], first[circuit[visit]] = first[circuit[visit]], visit
        for place in range(metric.size):
            if place % CHECK_EVERY == 0:
                token.check()
            point = points[place]
            while True:
                visit, best, most, left = first[point], NO_NODE, -INFINITY, 0
                while visit != NO_NODE:
                    if is_kept[visit]:
                        saving = detour(
                            metric, circuit[before[visit]], point, circuit[after[visit]]
                        )
                        if saving > most:
                            best, most = visit, saving
                        left += 1
                    visit = again[visit]
                if left == 1:
                    break
                is_kept[best] = False
                after[before[best]], before[after[best]] = after[best], before[best]
    return np.asarray(circuit)[kept]


cdef inline double detour(Metric metric, index_t start, index_t point, index_t end) noexcept nogil:
    cdef double around = distance(metric, start, point) + distance(metric, point, end)
    return around - distance(metric, start, end)
