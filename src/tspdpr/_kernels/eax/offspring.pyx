"""The offspring that EAX assembles from a parent. offspring.pxd describes it."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from tspdpr._kernels.base.links cimport Links, at_rest, leads_to, other_than
from tspdpr._kernels.base.sorting cimport sort_few
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.candidates.graph cimport Candidate, Graph, cost, is_fixed

import numpy as np

cdef object SEGMENT = np.dtype([("leader", "i4"), ("next", "i4"), ("size", "i4")])
cdef object CHANGE = np.dtype([("point", "i4"), ("before", [("to", "i4", 2)])])


cdef enum:
    # A long subtour has merges enough among its points' near candidates, unless it is a cluster.
    LONG_SUBTOUR = 16
    NEAR = 4
    ENOUGH_CHOICE = 4
    BATCH = 256     # points whose exits are listed before they are priced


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
        self.points, self.cuts, self.segment_at, self.leaders = np.empty(
            (4, graph.size + 1), np.int32
        )
        self.near = np.empty((graph.size, NEAR), np.int32)
        self.is_inside, self.is_changed = np.zeros((2, graph.size), np.uint8)
        self.segments = np.empty(graph.size, SEGMENT)
        self.changes = np.empty(graph.size, CHANGE)
        cdef index_t point, other
        cdef int column
        for point in range(graph.size):
            for column in range(NEAR):
                other = graph.candidates[point, column].point
                self.near[point, column] = point if other == NO_NODE else other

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
        cdef index_t smallest
        cdef double total = 0, spare
        cdef Merge merge
        while subtours > 1:
            spare = leeway if subtours > 2 else 0
            smallest = take_smallest(self)
            merge = cheapest_merge(self, list_points(self, smallest), allowance - total + spare)
            if merge.inner == NO_NODE:
                return INFINITY
            relink(self, merge.inner, merge.inner_next, merge.outer)
            relink(self, merge.inner_next, merge.inner, merge.outer_next)
            relink(self, merge.outer, merge.outer_next, merge.inner)
            relink(self, merge.outer_next, merge.outer, merge.inner_next)
            absorb(self, smallest, segment_of(self, merge.outer))
            subtours -= 1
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


cdef inline index_t wrapped(Offspring child, index_t position) noexcept nogil:
    return position - (child.graph.size if position >= child.graph.size else 0)


cdef index_t cut_segments(Offspring child) noexcept nogil:
    """Cut the parent's order wherever an edge has gone, and return the number of segments."""
    cdef Member tour = child.parent
    cdef index_t* cuts = &child.cuts[0]
    cdef index_t index, point, count = 0
    for index in range(child.change_count):
        point = child.changes[index].point
        cuts[count] = wrapped(child, tour.position[point] + 1)
        count += not leads_to(tour.links[point], tour.order[cuts[count]])
    sort_few(cuts, count)
    cuts[count] = cuts[0] + child.graph.size
    for index in range(count):
        child.segments[index] = Segment(index, index, cuts[index + 1] - cuts[index])
        child.segment_at[tour.order[cuts[index]]] = index
        child.segment_at[tour.order[wrapped(child, cuts[index + 1] - 1)]] = index
    child.segment_count = count
    return count


cdef index_t find_subtours(Offspring child) noexcept nogil:
    """Follow the added edges from segment to segment. List the subtours, and return how many."""
    cdef Segment* segments = &child.segments[0]
    cdef index_t count = 0, leader, segment, point, previous
    for leader in range(cut_segments(child)):
        if segments[leader].leader != leader:
            continue
        child.leaders[count] = segment = leader
        count += 1
        point, previous = child.parent.order[child.cuts[leader]], before_segment(child, leader)
        while True:
            point = leave_segment(child, segment, point, &previous)
            segments[segment].next = child.segment_at[point]
            segment = segments[segment].next
            if segment == leader:
                break
            segments[leader].size += segments[segment].size
            segments[segment].leader = leader
    child.leader_count = count
    return count


cdef inline index_t before_segment(Offspring child, index_t segment) noexcept nogil:
    """The point outside the segment that its first point is now linked to."""
    cdef Links links = child.parent.links[child.parent.order[child.cuts[segment]]]
    return links.to[links.to[0] == child.parent.order[wrapped(child, child.cuts[segment] + 1)]]


cdef inline index_t leave_segment(
    Offspring child, index_t segment, index_t point, index_t* previous
) noexcept nogil:
    """Enter a segment at `point` from `previous`, and return the point after its other end.

    That end becomes `previous`.
    """
    cdef Member tour = child.parent
    cdef index_t first = child.cuts[segment], last = child.cuts[segment + 1] - 1
    cdef bint forwards = tour.order[first] == point
    cdef index_t end = tour.order[wrapped(child, last if forwards else first)]
    cdef index_t behind = tour.order[wrapped(child, max(last - 1, 0) if forwards else first + 1)]
    behind, previous[0] = previous[0] if first == last else behind, end
    return other_than(tour.links[end], behind)


cdef void reorder(Offspring child) noexcept nogil:
    """Bring the order and the positions into line with the links. The longest segment stays."""
    cdef const Segment* segments = &child.segments[0]
    cdef Member tour = child.parent
    cdef index_t* points = &child.points[0]
    cdef index_t size = child.graph.size, longest = 0, count = 0, segment, place, length, step
    for segment in range(child.segment_count):
        if segments[segment].size > segments[longest].size:
            longest = segment
    cdef index_t point = tour.order[child.cuts[longest]], previous = before_segment(child, longest)
    point = leave_segment(child, longest, point, &previous)
    while count < size - segments[longest].size:
        segment = child.segment_at[point]
        length = copy_segment(child, segment, points + count)
        if points[count] != point:
            for step in range(length // 2):
                place = count + length - 1 - step
                points[count + step], points[place] = points[place], points[count + step]
        count += length
        point = leave_segment(child, segment, point, &previous)
    place = wrapped(child, child.cuts[longest + 1])
    length = min(count, size - place)
    for step in range(length):
        tour.order[place + step], tour.position[points[step]] = points[step], place + step
    for step in range(length, count):
        tour.order[step - length], tour.position[points[step]] = points[step], step - length


cdef inline index_t copy_segment(Offspring child, index_t segment, index_t* out) noexcept nogil:
    """Return how many points it has."""
    cdef index_t first = child.cuts[segment], count = child.cuts[segment + 1] - first
    cdef index_t before_end = min(count, child.graph.size - first)
    memcpy(out, child.parent.order + first, before_end * sizeof(index_t))
    if count > before_end:
        memcpy(out + before_end, child.parent.order, (count - before_end) * sizeof(index_t))
    return count


cdef inline index_t leader_of(Offspring child, index_t segment) noexcept nogil:
    while child.segments[segment].leader != segment:
        segment = child.segments[segment].leader
    return segment


cdef inline index_t segment_of(Offspring child, index_t point) noexcept nogil:
    cdef index_t position = child.parent.position[point], low = 0, count = child.segment_count, half
    if position < child.cuts[0]:
        return count - 1
    while count > 1:
        half = count // 2
        low += half if child.cuts[low + half] <= position else 0
        count -= half
    return low


cdef inline void absorb(Offspring child, index_t leader, index_t segment) noexcept nogil:
    """Make the subtour of `leader` a part of the subtour that holds `segment`."""
    cdef Segment* small = &child.segments[leader]
    cdef index_t other = leader_of(child, segment)
    cdef Segment* large = &child.segments[other]
    small.leader, small.next, large.next = other, large.next, small.next
    large.size += small.size


cdef inline index_t take_smallest(Offspring child) noexcept nogil:
    """Take the smallest subtour off the list, and return its leader."""
    cdef index_t* leaders = &child.leaders[0]
    cdef index_t index, smallest = 0, least = child.graph.size, size
    for index in range(child.leader_count):
        size = child.segments[leaders[index]].size
        smallest += (index - smallest) & -<index_t>(size < least)
        least = min(least, size)
        if least <= 2:
            break
    child.leader_count -= 1
    leaders[smallest], smallest = leaders[child.leader_count], leaders[smallest]
    return smallest


cdef inline index_t list_points(Offspring child, index_t leader) noexcept nogil:
    """Put a subtour's points into `points`, and return how many there are."""
    cdef index_t count = 0, segment = leader
    while count < child.segments[leader].size:
        count += copy_segment(child, segment, &child.points[count])
        segment = child.segments[segment].next
    return count


cdef Merge cheapest_merge(Offspring child, index_t count, double allowance) noexcept nogil:
    """Find the listed subtour's cheapest merge. Its `inner` is NO_NODE if all cost too much."""
    cdef Merge best = Merge(NO_NODE, NO_NODE, NO_NODE, NO_NODE, allowance)
    cdef const index_t* points = &child.points[0]
    cdef unsigned char* is_inside = &child.is_inside[0]
    cdef index_t index
    for index in range(count):
        is_inside[points[index]] = True
    if count < LONG_SUBTOUR or scan_near(child, count, &best) < ENOUGH_CHOICE:
        scan_all(child, count, &best)
    for index in range(count):
        is_inside[points[index]] = False
    return best


cdef inline index_t scan_near(Offspring child, index_t count, Merge* best) noexcept nogil:
    """Price the merges by each point's near candidates. Return how many points have one outside."""
    cdef const unsigned char* is_inside = &child.is_inside[0]
    cdef const index_t* near
    cdef index_t border[BATCH + 1]
    cdef index_t first = 0, index, point, listed, total = 0
    cdef int column, is_interior
    while first < count:
        listed = 0
        for index in range(first, min(first + BATCH, count)):
            point = border[listed] = child.points[index]
            near, is_interior = &child.near[point, 0], 1
            for column in range(NEAR):
                is_interior &= is_inside[near[column]]
            listed += 1 - is_interior
        for index in range(listed):
            price_point(child, border[index], NEAR, best)
        first, total = first + BATCH, total + listed
    return total


cdef inline void scan_all(Offspring child, index_t count, Merge* best) noexcept nogil:
    cdef index_t index
    for index in range(count):
        price_point(child, child.points[index], <int>child.graph.candidates.shape[1], best)


cdef inline void price_point(Offspring child, index_t inner, int width, Merge* best) noexcept nogil:
    """Try the merges that add an edge to one of the point's first `width` candidates."""
    cdef const Candidate* row = &child.graph.candidates[inner, 0]
    cdef double savings[2]
    cdef int column
    savings_at(child, inner, savings)
    for column in range(width):
        # This is Lin and Kernighan's gain criterion, and it also stops at the row's padding.
        if not row[column].cost < max(savings[0], savings[1]) + max(best.cost, 0.0):
            break
        if not child.is_inside[row[column].point]:
            price_merges(child, inner, savings, &row[column], best)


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
    """Write what removing each of the point's two edges would save."""
    cdef index_t other
    cdef int side
    for side in range(2):
        other = child.parent.links[point].to[side]
        savings[side] = (
            -INFINITY if is_fixed(child.graph, point, other) else cost(child.graph, point, other)
        )
