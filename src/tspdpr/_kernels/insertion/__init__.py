"""The thesis's insertion and relocation rules, with no matrix.

One k-d tree over all the points serves every search. Every bound is widened by more than the
rounding error, so pruning never changes a tour.

engine              the one loop: select, insert, relocate
subtour             the growing tour: a point's cheapest edge, and the order of the thesis's array
selection           what a selection rule is; farthest and arbitrary insertion
insertion_queue     the rules that rate a point on an edge, with an entry for each edge
best_point          the branch-and-bound search behind an entry
deferred_points     for CHI and CCA: the points that an edge skipped, as they have a cheaper one
relocation          the points that may gain in a new edge, and the three rules that pick among them
pruning_bounds      where a better point can lie; strip_bounds is closer along lines
"""
