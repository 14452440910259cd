"""Insertion as one loop: a selection rule chooses, the subtour inserts, a relocation rule mends."""

from tspdpr._kernels.base.metric cimport Metric
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.construct.linked_tour cimport LinkedTour
from tspdpr._kernels.insertion.relocation cimport Relocation
from tspdpr._kernels.insertion.selection cimport Choice, Selection
from tspdpr._kernels.insertion.subtour cimport FIXED, RUN_END, SAVING, Subtour

from tspdpr._kernels.insertion.auction import Auction
from tspdpr._kernels.insertion.relocation import Angles, Fragments, Points
from tspdpr._kernels.insertion.selection import Farthest, InOrder, shuffled

cdef dict SLACKS = {None: FIXED, "point": SAVING, "angle": SAVING, "fragment": RUN_END}


def insert_with_tree(
    Metric metric, ranks, subtour, method, relocate, max_fragment, seed, list steps,
    StopToken token
):
    """Grow `subtour` into a tour of points in k-d order; return it and the number of moves.

    `ranks` are the points' places in polar order. `steps` is as for `LinkedTour`.
    """
    cdef LinkedTour ring = LinkedTour(metric, subtour, steps=steps)
    cdef Subtour tour = Subtour(ring, ranks, SLACKS[relocate], token)
    cdef Selection selection = selection_for(tour, method, seed)
    cdef Relocation relocation = relocation_for(tour, relocate, max_fragment)
    cdef Choice choice
    with nogil:
        while ring.size < metric.size:
            if ring.size % 4 == 0:
                token.check()
            selection.choose(&choice)
            tour.insert(choice.point, choice.after)
            if relocation is not None:
                relocation.relocate_towards(choice.point)
    return ring.order(), ring.relocations


cdef Selection selection_for(Subtour tour, method, seed):
    if method == "farthest":
        return Farthest(tour)
    if method == "arbitrary":
        return InOrder(tour, shuffled(tour.count, seed))
    return Auction(tour, method)


cdef Relocation relocation_for(Subtour tour, relocate, max_fragment):
    if relocate == "fragment":
        return Fragments(tour, max_fragment)
    if relocate == "angle":
        return Angles(tour)
    return Points(tour) if relocate == "point" else None
