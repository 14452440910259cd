"""Look for any tour in a very sparse graph, by a random walk among its assignments.

Where items have only two or three arcs, hardly any segment swap exists. But any alternating cycle
leads from one assignment to another, and about one assignment in n is a single tour.
"""

from libc.stdint cimport uint64_t

from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.directed.digraph cimport Arc, Digraph

import numpy as np


cdef enum:
    UNSEEN = -1
    DEAD = -2       # no alternating cycle can be reached from the item


def tour_by_alternating_cycles(
    Digraph graph, successors, long long work, uint64_t seed, StopToken token
):
    """Return a tour along candidate arcs, or None, and the work that is left."""
    cdef index_t size = graph.size, subtours = size, count, depth = 0, first, tail, place
    cdef index_t[::1] after = successors.copy(), before = np.argsort(successors).astype(np.int32)
    # The walk leaves trail[i] for the successor of trail[i + 1]. `steps` has each item's i.
    cdef index_t[::1] trail = np.empty(size, np.int32), steps = np.full(size, UNSEEN, np.int32)
    cdef unsigned char[::1] is_seen = np.empty(size, np.uint8)
    with nogil:
        while subtours > 1 and work > 0 and (depth or not token.expired()):
            work -= 4
            tail = random_below(&seed, size)
            if depth:
                tail = next_tail(graph, trail[depth - 1], &before[0], &steps[0], &seed)
            if tail == NO_NODE:
                depth -= 1
                steps[trail[depth]] = DEAD
            elif steps[tail] == UNSEEN:
                trail[depth], steps[tail] = tail, depth
                depth += 1
            elif steps[tail] != DEAD:
                first = steps[tail]
                rotate(&trail[first], depth - first, 1, &after[0], &before[0])
                count = count_subtours(size, &after[0], &is_seen[0])
                work -= size // 3
                # A step to more subtours is sometimes kept, so that the walk cannot get stuck.
                if count <= subtours or random_below(&seed, 8 * (count - subtours)) == 0:
                    subtours = count
                else:
                    rotate(&trail[depth - 1], depth - first, -1, &after[0], &before[0])
                for place in range(depth):
                    steps[trail[place]] = UNSEEN
                depth = 0
        trail[0] = 0
        for place in range(1, size):
            trail[place] = after[trail[place - 1]]
    return (np.asarray(trail) if subtours == 1 else None), work


cdef inline index_t next_tail(
    Digraph graph, index_t tail, const index_t* before, const index_t* steps, uint64_t* state
) noexcept nogil:
    """Return the predecessor of a random candidate other than the successor, or NO_NODE."""
    cdef const Arc* arc = &graph.candidates[tail, 0]
    cdef index_t chosen = NO_NODE, count = 0
    while arc.head != NO_NODE:
        if before[arc.head] != tail and steps[before[arc.head]] != DEAD:
            count += 1
            if random_below(state, count) == 0:
                chosen = before[arc.head]
        arc += 1
    return chosen


cdef inline void rotate(
    const index_t* tails, index_t count, int stride, index_t* after, index_t* before
) noexcept nogil:
    """Give each of the tails the successor of the next one."""
    cdef index_t place, head, first_head = after[tails[0]]
    for place in range(count):
        head = after[tails[stride * (place + 1)]] if place + 1 < count else first_head
        after[tails[stride * place]], before[head] = head, tails[stride * place]


cdef inline index_t count_subtours(
    index_t size, const index_t* after, unsigned char* is_seen
) noexcept nogil:
    cdef index_t first, item, count = 0
    for item in range(size):
        is_seen[item] = False
    for first in range(size):
        item = first
        count += not is_seen[item]
        while not is_seen[item]:
            is_seen[item], item = True, after[item]
    return count
