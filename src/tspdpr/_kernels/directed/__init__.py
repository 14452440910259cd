"""The search for directed tours, and for tours that must respect precedence or groups.

    digraph             the costs, the candidate arcs and the constraints on the order
    labelled_tour       a linked tour with segment swaps, reversals and their feasibility tests
    local_search        chains of segment swaps (or-3opt), and 2-opt
    kicks               iterated local search
    crossover           directed edge assembly crossover (EAX)
    nearest_neighbour   first tours, and candidates from coordinates
    sparse_patching     a first tour from an assignment along the candidates
    cycle_walk          any tour at all, in a very sparse graph

These kernels order *items*. Item 0 is the first of the tour, which is always closed.
"""
