"""Insertion as one loop: a selection rule chooses, the subtour inserts, a relocation rule moves."""

from tspdpr._kernels.base.metric cimport Metric
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.construct.linked_tour cimport LinkedTour
from tspdpr._kernels.insertion.relocation cimport RelocationRule
from tspdpr._kernels.insertion.selection cimport Choice, SelectionRule
from tspdpr._kernels.insertion.subtour cimport FIXED, RUN_END, SAVING, Subtour

from tspdpr._kernels.insertion.insertion_queue import InsertionQueue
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
    cdef LinkedTour linked = LinkedTour(metric, subtour, steps=steps)
    cdef Subtour tour = Subtour(linked, ranks, SLACKS[relocate], token)
    cdef SelectionRule selection = selection_for(tour, method, seed)
    cdef RelocationRule relocation = relocation_for(tour, relocate, max_fragment)
    cdef Choice choice
    with nogil:
        while linked.size < metric.size:
            if linked.size % 4 == 0:
                token.check()
            selection.choose(&choice)
            tour.insert(choice.point, choice.after)
            if relocation is not None:
                relocation.relocate_towards(choice.point)
    return linked.order(), linked.relocations


cdef SelectionRule selection_for(Subtour tour, method, seed):
    if method == "farthest":
        return Farthest(tour)
    if method == "arbitrary":
        return InOrder(tour, shuffled(tour.count, seed))
    return InsertionQueue(tour, method)


cdef RelocationRule relocation_for(Subtour tour, relocate, max_fragment):
    if relocate == "fragment":
        return Fragments(tour, max_fragment)
    if relocate == "angle":
        return Angles(tour)
    return Points(tour) if relocate == "point" else None
