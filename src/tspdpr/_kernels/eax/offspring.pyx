"""The tour that crossover assembles. child.pxd describes it."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport NOBODY, index_t
from tspdpr._kernels.candidates.graph cimport Candidate, Graph, cost

import numpy as np

cdef object STRETCH = np.dtype([("cut", "i4"), ("leader", "i4"), ("size", "i4")])
# Merging subtours seldom gains. A child is given up once it is behind by this share of one of the
# edges that it removed.
cdef double HOPE = 0.3


#   inner - inner_next      inner   inner_next
#                      =>     |         |
#   outer - outer_next      outer   outer_next
cdef struct Merge:
    index_t inner, inner_next, outer, outer_next
    double cost


@cython.final
cdef class Child:
    def __init__(self, Graph graph, index_t pin_first, index_t pin_last):
        self.graph = graph
        self.pin[0], self.pin[1] = pin_first, pin_last
        self.order, self.place_of, self.members, self.changed = np.empty((4, graph.size), np.int32)
        self.is_member, self.is_changed = np.zeros((2, graph.size), np.uint8)
        self.stretches = np.empty(graph.size, STRETCH)

    cdef void inherit(self, const Links* parent, Links* links) noexcept nogil:
        cdef index_t place, point = 0, previous = parent[0].to[0]
        self.parent, self.links = parent, links
        memcpy(links, parent, self.graph.size * sizeof(Links))
        for place in range(self.graph.size):
            self.order[place], self.place_of[point] = point, place
            point, previous = parent[point].to[0] ^ parent[point].to[1] ^ previous, point

    cdef double exchange(self, const index_t* cycle, index_t count) noexcept nogil:
        cdef double removed = 0, gain = 0, leeway
        cdef index_t step, subtours
        cdef Merge merge
        for step in range(0, count, 2):
            removed += cost(self.graph, cycle[step], cycle[step + 1])
            gain -= cost(self.graph, cycle[step + 1], cycle[(step + 2) % count])
        gain += removed
        leeway = HOPE * removed / (count // 2)
        if gain < -leeway:
            return 0
        for step in range(0, count, 2):
            relink(self, cycle[step], cycle[step + 1], cycle[(step or count) - 1])
            relink(self, cycle[step + 1], cycle[step], cycle[(step + 2) % count])

        subtours = find_subtours(self, cycle, count)
        while subtours > 1:
            merge = cheapest_merge(self, smallest_subtour(self), gain + leeway * (subtours > 2))
            if merge.inner == NOBODY:
                return 0
            relink(self, merge.inner, merge.inner_next, merge.outer)
            relink(self, merge.inner_next, merge.inner, merge.outer_next)
            relink(self, merge.outer, merge.outer_next, merge.inner)
            relink(self, merge.outer_next, merge.outer, merge.inner_next)
            subtours -= unite(self, merge.inner, merge.outer)
            gain -= merge.cost
        return gain if exceeds_tolerance(gain, removed) else 0

    cdef void revert(self) noexcept nogil:
        cdef index_t point
        while self.changed_count:
            self.changed_count -= 1
            point = self.changed[self.changed_count]
            self.links[point], self.is_changed[point] = self.parent[point], False


cdef inline void relink(Child child, index_t point, index_t old, index_t new) noexcept nogil:
    child.links[point].to[child.links[point].to[1] == old] = new
    if not child.is_changed[point]:
        child.is_changed[point] = True
        child.changed[child.changed_count] = point
        child.changed_count += 1


cdef index_t find_subtours(Child child, const index_t* cycle, index_t count) noexcept nogil:
    """Cut the parent into stretches, join them by the added edges, and count the subtours."""
    cdef index_t size = child.graph.size, cuts = count // 2, index, low, high, subtours = cuts
    cdef Stretch* stretches = &child.stretches[0]
    child.stretch_count = cuts
    for index in range(cuts):
        low, high = child.place_of[cycle[2 * index]], child.place_of[cycle[2 * index + 1]]
        low, high = min(low, high), max(low, high)
        stretches[index].cut = low if high == low + 1 else high
    sort_cuts(stretches, cuts)
    for index in range(cuts):
        high = stretches[index + 1].cut if index + 1 < cuts else stretches[0].cut + size
        stretches[index].leader, stretches[index].size = index, high - stretches[index].cut
    for index in range(1, count, 2):
        subtours -= unite(child, cycle[index], cycle[(index + 1) % count])
    return subtours


cdef inline void sort_cuts(Stretch* stretches, index_t count) noexcept nogil:
    # Shellsort: there are mostly under ten, but now and then thousands.
    cdef index_t gap = count, index, place, cut
    while gap > 1:
        gap = gap // 4 | 1
        for index in range(gap, count):
            cut, place = stretches[index].cut, index
            while place >= gap and stretches[place - gap].cut > cut:
                stretches[place].cut = stretches[place - gap].cut
                place -= gap
            stretches[place].cut = cut


cdef inline index_t leader_of(Child child, index_t stretch) noexcept nogil:
    while child.stretches[stretch].leader != stretch:
        stretch = child.stretches[stretch].leader
    return stretch


cdef inline index_t subtour_of(Child child, index_t point) noexcept nogil:
    cdef index_t place = child.place_of[point], low = 0, count = child.stretch_count, half
    if place <= child.stretches[0].cut:
        return leader_of(child, count - 1)
    while count > 1:
        half = count // 2
        low += half if child.stretches[low + half].cut < place else 0
        count -= half
    return leader_of(child, low)


cdef inline bint unite(Child child, index_t a, index_t b) noexcept nogil:
    """Returns whether the two points were in different subtours."""
    cdef index_t larger = subtour_of(child, a), smaller = subtour_of(child, b)
    if larger == smaller:
        return False
    if child.stretches[larger].size < child.stretches[smaller].size:
        larger, smaller = smaller, larger
    child.stretches[smaller].leader = larger
    child.stretches[larger].size += child.stretches[smaller].size
    return True


cdef index_t smallest_subtour(Child child) noexcept nogil:
    """Lists its points in `members`, and returns how many."""
    cdef index_t size = child.graph.size, count = 0, least = size, smallest = 0, index, place, end
    for index in range(child.stretch_count):
        if child.stretches[index].leader == index and child.stretches[index].size < least:
            smallest, least = index, child.stretches[index].size
    for index in range(child.stretch_count):
        if leader_of(child, index) == smallest:
            place = child.stretches[index].cut
            end = child.stretches[index + 1 if index + 1 < child.stretch_count else 0].cut
            while place != end:
                place = place + 1 if place + 1 < size else 0
                child.members[count] = child.order[place]
                count += 1
    return count


cdef Merge cheapest_merge(Child child, index_t count, double allowance) noexcept nogil:
    """Of the members' subtour with any other. Its `inner` is NOBODY if all cost too much."""
    cdef Merge best = Merge(NOBODY, NOBODY, NOBODY, NOBODY, allowance)
    cdef const Candidate* candidate
    cdef index_t index, inner
    for index in range(count):
        child.is_member[child.members[index]] = True
    for index in range(count):
        inner = child.members[index]
        candidate = &child.graph.candidates[inner, 0]
        while candidate.point != NOBODY:
            if not child.is_member[candidate.point]:
                price_merges(child, inner, candidate, &best)
            candidate += 1
    for index in range(count):
        child.is_member[child.members[index]] = False
    return best


cdef void price_merges(
    Child child, index_t inner, const Candidate* outside, Merge* best
) noexcept nogil:
    """Try the four merges that add this edge, which leaves the subtour."""
    cdef Links inners = child.links[inner], outers = child.links[outside.point]
    cdef double inner_saving, price
    cdef double outer_savings[2]
    cdef int inner_side, side
    for side in range(2):
        outer_savings[side] = saving(child, outside.point, outers.to[side])
    for inner_side in range(2):
        inner_saving = saving(child, inner, inners.to[inner_side])
        for side in range(2):
            price = outside.cost - inner_saving - outer_savings[side]
            # If the other new edge is the shorter, this merge is found from there.
            if price + outside.cost < best.cost:
                price += cost(child.graph, inners.to[inner_side], outers.to[side])
                if price < best.cost:
                    best[0] = Merge(
                        inner, inners.to[inner_side], outside.point, outers.to[side], price
                    )


cdef inline double saving(Child child, index_t a, index_t b) noexcept nogil:
    if (a == child.pin[0] and b == child.pin[1]) or (a == child.pin[1] and b == child.pin[0]):
        return -INFINITY
    return cost(child.graph, a, b)
