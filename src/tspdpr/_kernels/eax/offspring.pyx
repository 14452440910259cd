"""The tour that EAX assembles. offspring.pxd describes it."""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.links cimport Links, at_rest, leads_to, other_than
from tspdpr._kernels.base.metric cimport ONE_WAY_POINTS
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.candidates.graph cimport Candidate, Graph, cost, is_fixed

import numpy as np

cdef object SEGMENT = np.dtype([("cut", "i4"), ("leader", "i4"), ("size", "i4")])
cdef object CHANGE = np.dtype([("point", "i4"), ("before", [("to", "i4", 2)])])


cdef enum:
    # A long subtour has merges enough among its points' near candidates, unless it is a cluster.
    LONG_SUBTOUR = 40
    NEAR = 5
    ENOUGH_CHOICE = 4
    # Subtours of one-way strokes can lie on top of each other, so that every point is on their
    # border. Only this many are tried, from the cuts on.
    MAX_BORDER = 128


#   inner - inner_next      inner   inner_next
#                      =>     |         |
#   outer - outer_next      outer   outer_next
cdef struct Merge:
    index_t inner, inner_next, outer, outer_next
    double cost


@cython.final
cdef class Offspring:
    def __init__(self, Graph graph):
        self.graph = graph
        self.points = np.empty(graph.size, np.int32)
        self.is_inside, self.is_changed = np.zeros((2, graph.size), np.uint8)
        self.segments = np.empty(graph.size, SEGMENT)
        self.changes = np.empty(graph.size, CHANGE)

    cdef bint exchange(self, const index_t* cycle, index_t count) noexcept nogil:
        cdef index_t step, previous = cycle[count - 1]
        cdef Links links
        for step in range(0, count, 2):
            links = self.parent.links[cycle[step]]
            if not leads_to(links, cycle[step + 1]) or leads_to(links, previous):
                return False
            previous = cycle[step + 1]
        for step in range(0, count, 2):
            relink(self, cycle[step], cycle[step + 1], previous)
            previous = cycle[step + 1]
            relink(self, previous, cycle[step], cycle[step + 2 if step + 2 < count else 0])
        return True

    cdef double merge_subtours(self, double allowance, double leeway) noexcept nogil:
        cdef index_t subtours = find_subtours(self)
        cdef double total = 0
        cdef Merge merge
        while subtours > 1:
            merge = cheapest_merge(
                self, smallest_subtour(self), allowance - total + (leeway if subtours > 2 else 0)
            )
            if merge.inner == NO_NODE:
                return INFINITY
            relink(self, merge.inner, merge.inner_next, merge.outer)
            relink(self, merge.inner_next, merge.inner, merge.outer_next)
            relink(self, merge.outer, merge.outer_next, merge.inner)
            relink(self, merge.outer_next, merge.outer, merge.inner_next)
            subtours -= unite(self, merge.inner, merge.outer)
            total += merge.cost
        return total

    cdef index_t count_subtours(self) noexcept nogil:
        return find_subtours(self)

    cdef bint spans_subtours(self, const index_t* points, index_t count) noexcept nogil:
        cdef index_t step, first = leader_of(self, segment_of(self, points[0]))
        for step in range(2, count, 2):
            if leader_of(self, segment_of(self, points[step])) != first:
                return True
        return False

    cdef void keep(self) noexcept nogil:
        cdef index_t point
        cdef Links* links = self.parent.links
        if cut_segments(self):
            reorder(self)
        while self.change_count:
            self.change_count -= 1
            point = self.changes[self.change_count].point
            links[point] = at_rest(links[point].to[0], links[point].to[1])
            self.is_changed[point] = False

    cdef void revert(self) noexcept nogil:
        cdef Change change
        while self.change_count:
            self.change_count -= 1
            change = self.changes[self.change_count]
            self.parent.links[change.point], self.is_changed[change.point] = change.before, False


cdef inline void relink(Offspring child, index_t point, index_t old, index_t new) noexcept nogil:
    cdef Links* links = &child.parent.links[point]
    if not child.is_changed[point]:
        child.is_changed[point] = True
        child.changes[child.change_count] = Change(point, links[0])
        child.change_count += 1
    links.to[links.to[1] == old] = new


cdef inline index_t after(Offspring child, index_t position) noexcept nogil:
    return position + 1 if position + 1 < child.graph.size else 0


cdef index_t cut_segments(Offspring child) noexcept nogil:
    """Cut the parent's order wherever an edge has gone, and return the number of segments."""
    cdef Segment* segments = &child.segments[0]
    cdef index_t index, point, position, end, count = 0
    for index in range(child.change_count):
        point = child.changes[index].point
        position = segments[count].cut = child.parent.position[point]
        count += not leads_to(child.parent.links[point], child.parent.order[after(child, position)])
    sort_cuts(segments, count)
    for index in range(count):
        end = segments[index + 1].cut if index + 1 < count else segments[0].cut + child.graph.size
        segments[index].leader, segments[index].size = index, end - segments[index].cut
    child.segment_count = count
    return count


cdef index_t find_subtours(Offspring child) noexcept nogil:
    """Join the segments by the added edges, and count the subtours."""
    cdef index_t subtours = cut_segments(child), index, other
    cdef Change change
    cdef int side
    for index in range(child.change_count):
        change = child.changes[index]
        for side in range(2):
            other = child.parent.links[change.point].to[side]
            if change.point < other and not leads_to(change.before, other):
                subtours -= unite(child, change.point, other)
    return subtours


cdef void reorder(Offspring child) noexcept nogil:
    """Bring the order and the positions into line with the links. The longest segment stays."""
    cdef const Segment* segments = &child.segments[0]
    cdef Member tour = child.parent
    cdef index_t* points = &child.points[0]
    cdef index_t size = child.graph.size, longest = 0, count = 0, index, first, length, step
    for index in range(child.segment_count):
        if segments[index].size > segments[longest].size:
            longest = index
    cdef index_t end = segments[(longest + 1) % child.segment_count].cut
    cdef index_t point = tour.order[end], previous = tour.order[(end or size) - 1]
    if not leads_to(tour.links[point], previous):
        previous = tour.links[point].to[0]
    while count < size - segments[longest].size:
        point, previous = other_than(tour.links[point], previous), point
        index = segment_of(child, point)
        first, length = after(child, segments[index].cut), segments[index].size
        if tour.position[point] == first:
            for index in range(min(length, size - first)):
                points[count + index] = tour.order[first + index]
            for index in range(size - first, length):
                points[count + index] = tour.order[first + index - size]
        else:
            for index in range(min(length, size - first)):
                points[count + length - 1 - index] = tour.order[first + index]
            for index in range(size - first, length):
                points[count + length - 1 - index] = tour.order[first + index - size]
        count += length
        if length > 1:
            point, previous = points[count - 1], points[count - 2]
    first = after(child, end)
    for step in range(min(count, size - first)):
        tour.order[first + step], tour.position[points[step]] = points[step], first + step
    for step in range(size - first, count):
        index = first + step - size
        tour.order[index], tour.position[points[step]] = points[step], index


cdef inline void sort_cuts(Segment* segments, index_t count) noexcept nogil:
    # Shellsort: there are mostly under ten, but now and then thousands.
    cdef index_t gap = count, index, place, cut
    while gap > 1:
        gap = gap // 4 | 1
        for index in range(gap, count):
            cut, place = segments[index].cut, index
            while place >= gap and segments[place - gap].cut > cut:
                segments[place].cut = segments[place - gap].cut
                place -= gap
            segments[place].cut = cut


cdef inline index_t leader_of(Offspring child, index_t segment) noexcept nogil:
    while child.segments[segment].leader != segment:
        segment = child.segments[segment].leader
    return segment


cdef inline index_t segment_of(Offspring child, index_t point) noexcept nogil:
    cdef index_t position = child.parent.position[point], low = 0, count = child.segment_count, half
    if position <= child.segments[0].cut:
        return count - 1
    while count > 1:
        half = count // 2
        low += half if child.segments[low + half].cut < position else 0
        count -= half
    return low


cdef inline bint unite(Offspring child, index_t a, index_t b) noexcept nogil:
    """Returns whether the two points were in different subtours."""
    cdef index_t larger = leader_of(child, segment_of(child, a))
    cdef index_t smaller = leader_of(child, segment_of(child, b))
    if larger == smaller:
        return False
    if child.segments[larger].size < child.segments[smaller].size:
        larger, smaller = smaller, larger
    child.segments[smaller].leader = larger
    child.segments[larger].size += child.segments[smaller].size
    return True


cdef index_t smallest_subtour(Offspring child) noexcept nogil:
    """Lists it in `points`, and returns how many there are."""
    cdef index_t count = 0, least = child.graph.size, smallest = 0, index, position, end
    for index in range(child.segment_count):
        if child.segments[index].leader == index and child.segments[index].size < least:
            smallest, least = index, child.segments[index].size
    for index in range(child.segment_count):
        if leader_of(child, index) == smallest:
            position = child.segments[index].cut
            end = child.segments[index + 1 if index + 1 < child.segment_count else 0].cut
            while position != end:
                position = after(child, position)
                child.points[count] = child.parent.order[position]
                count += 1
    return count


cdef Merge cheapest_merge(Offspring child, index_t count, double allowance) noexcept nogil:
    """Of the listed subtour with any other. Its `inner` is NO_NODE if all cost too much."""
    cdef Merge best = Merge(NO_NODE, NO_NODE, NO_NODE, NO_NODE, allowance)
    cdef int width = <int>child.graph.candidates.shape[1]
    cdef index_t index
    for index in range(count):
        child.is_inside[child.points[index]] = True
    if count < LONG_SUBTOUR or scan_merges(child, count, min(NEAR, width), &best) < ENOUGH_CHOICE:
        scan_merges(child, count, width, &best)
    for index in range(count):
        child.is_inside[child.points[index]] = False
    return best


cdef inline index_t scan_merges(
    Offspring child, index_t count, int width, Merge* best
) noexcept nogil:
    """By each point's first `width` candidates. Returns how many points have one outside."""
    cdef const Candidate* row
    cdef const unsigned char* is_inside = &child.is_inside[0]
    cdef index_t index, inner, bordering = 0
    cdef double savings[2]
    cdef bint is_priced
    cdef int column
    cdef index_t most = MAX_BORDER if child.graph.metric.formula == ONE_WAY_POINTS else count
    for index in range(count):
        if bordering == most:
            break
        inner, is_priced = child.points[index], False
        row = &child.graph.candidates[inner, 0]
        for column in range(width):
            if row[column].point == NO_NODE:
                break
            if not is_inside[row[column].point]:
                if not is_priced:
                    savings_at(child, inner, savings)
                    is_priced = True
                price_merges(child, inner, savings, &row[column], best)
        bordering += is_priced
    return bordering


cdef void price_merges(
    Offspring child, index_t inner, const double* savings, const Candidate* outside, Merge* best
) noexcept nogil:
    """Try the four merges that add this edge, which leaves the subtour."""
    cdef Links inners = child.parent.links[inner], outers = child.parent.links[outside.point]
    cdef double price
    cdef double outer_savings[2]
    cdef int inner_side, side
    savings_at(child, outside.point, outer_savings)
    for inner_side in range(2):
        for side in range(2):
            price = outside.cost - savings[inner_side] - outer_savings[side]
            # If the other new edge is the shorter, this merge is found from there.
            if price + outside.cost < best.cost:
                price += cost(child.graph, inners.to[inner_side], outers.to[side])
                if price < best.cost:
                    best[0] = Merge(
                        inner, inners.to[inner_side], outside.point, outers.to[side], price
                    )


cdef inline void savings_at(Offspring child, index_t point, double* savings) noexcept nogil:
    """By removing each of the point's two edges."""
    cdef index_t other
    cdef int side
    for side in range(2):
        other = child.parent.links[point].to[side]
        savings[side] = (
            -INFINITY if is_fixed(child.graph, point, other) else cost(child.graph, point, other)
        )
