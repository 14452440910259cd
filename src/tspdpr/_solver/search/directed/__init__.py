"""The search for directed costs, and for any costs under precedence.

engine      what is done with a budget, from the first tour on
rounds      how kicks are spent: on the whole problem, on clusters and on regions
items       the problem as the kernels see it, and smaller problems made from it
instance    reduced costs, candidate arcs and first tours
places      the same for many items with coordinates, without a matrix
evolution   a population under directed EAX, and iterated local search
"""
