"""One node of branch and bound on 1-trees (Volgenant and Jonker, 1982)."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY
from libc.stdint cimport uint8_t

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.exact.ascent cimport Ascent
from tspdpr._kernels.exact.one_tree cimport SparseGraph, copy_edge, cost_of, replaced_by

import numpy as np

cdef double FIRST_STEP = 0.07, STEP_RATIO = 0.9


cdef enum:
    STEPS = 30
    STEPS_A_CLUSTERING = 10
    PATIENCE = 60


@cython.final
cdef class Branch:
    """The tours that keep to some edges, and hold the fixed ones among them.

    None of them is shorter than `bound`. Those that are no shorter than some `cutoff` may be
    dropped, so it must never rise from one call to the next. No length may be negative.
    """

    cdef SparseGraph graph
    cdef readonly double bound
    cdef readonly object tour       # the edges of the last ascent's last 1-tree, if it is a tour
    cdef double[::1] penalties      # those of the highest 1-tree
    cdef double[::1] usage          # by edge: its weighted share of the last ascent's 1-trees

    def __init__(self, ends, lengths, is_fixed, penalties, double bound):
        """Copy the arrays, which are those that a `SparseGraph` takes."""
        self.graph = SparseGraph(len(penalties), ends.copy(), lengths.copy(), is_fixed.copy())
        self.penalties, self.bound = penalties.copy(), bound
        self.usage = np.zeros(len(ends))

    @property
    def edge_count(self):
        return self.graph.edge_count

    def ascend(self, Ascent ascent, double cutoff):
        """Raise the bound by a few steps of any `Ascent` of this size. Return how many."""
        cdef SparseGraph graph = self.graph
        cdef double best = -INFINITY, node_step = FIRST_STEP, value
        cdef index_t place, is_wrong = True
        cdef int step = 0
        with nogil:
            self.usage[:] = 0
            ascent.current[:] = self.penalties
            ascent.momentum[:] = 0
            while step < STEPS and is_wrong and self.bound < cutoff:
                step += 1
                if not graph.minimise(&ascent.current[0]):
                    self.bound = INFINITY
                    break
                value = graph.tree_bound(&ascent.current[0])
                if value > best:
                    best, self.bound = value, max(value, self.bound)
                    self.penalties[:] = ascent.current
                is_wrong = False
                for place in range(graph.size):
                    self.usage[graph.chosen[place]] += step
                    is_wrong |= graph.excess[place]
                if step % STEPS_A_CLUSTERING == 1:
                    ascent.find_clusters(graph)
                ascent.move(graph, node_step, 2 * node_step)
                node_step *= STEP_RATIO
            for place in range(graph.edge_count):
                self.usage[place] /= max(step * (step + 1) // 2, 1)
        self.tour = None if is_wrong else graph.ends.base[np.asarray(graph.chosen)]
        return step

    def converge(self, double cutoff, double target):
        """Take Polyak's steps to `target` for as long as they halve the gap. Return how many.

        Among ties the best bound is often the tour's very length, and `ascend` only comes near it.
        """
        cdef SparseGraph graph = self.graph
        cdef double[::1] trial = self.penalties.base.copy(), direction = np.zeros(graph.size)
        cdef double value, kept, square = 0, halfway = (self.bound + target) / 2
        cdef index_t node
        cdef int step = 0, last_step = PATIENCE
        with nogil:
            while step < last_step and self.bound < cutoff and graph.minimise(&trial[0]):
                step += 1
                value = graph.tree_bound(&trial[0])
                if value > self.bound:
                    self.bound = value
                    self.penalties[:] = trial
                if value > halfway:
                    halfway, last_step = (value + target) / 2, step + PATIENCE
                # Camerini, Fratta and Maffioli's deflection, against zigzags.
                kept = 0
                for node in range(graph.size):
                    kept -= direction[node] * graph.excess[node]
                kept, square = 1.5 * kept / square if kept > 0 else 0, 0
                for node in range(graph.size):
                    direction[node] = graph.excess[node] + kept * direction[node]
                    square += direction[node] * direction[node]
                if square == 0:
                    break
                for node in range(graph.size):
                    trial[node] += (target - value) / square * direction[node]
        return step

    def eliminate(self, double cutoff):
        """Drop each edge that would lift the least 1-tree to the cutoff, if it had to be in it."""
        cdef SparseGraph graph = self.graph
        cdef const double* penalties = &self.penalties[0]
        cdef index_t edge, kept = 0
        cdef double room, rise
        cdef uint8_t[::1] stays = np.empty(graph.edge_count, np.uint8)
        with nogil:
            if not graph.minimise(penalties):
                self.bound = INFINITY
            else:
                room = (cutoff - graph.tree_bound(penalties)) * (1 + 8 * DBL_EPSILON)
                # The tree knows its edges by number, so none may move until all are judged.
                for edge in range(graph.edge_count):
                    rise = cost_of(graph, edge, penalties) - replaced_by(graph, edge, penalties)
                    stays[edge] = graph.is_fixed[edge] or rise <= room
                for edge in range(graph.edge_count):
                    if stays[edge]:
                        self.move_edge(edge, kept)
                        kept += 1
                graph.edge_count = kept
        self.apply_degrees()

    def split(self):
        """Return branches with and without an edge, the likelier last, or [] if all are fixed.

        The edge is a long one that about half of the last ascent's 1-trees held.
        """
        cdef index_t edge, chosen = NO_NODE
        cdef double doubt, most = -INFINITY
        for edge in range(self.graph.edge_count):
            doubt = self.usage[edge] * (1 - self.usage[edge]) * self.graph.lengths[edge]
            if doubt == 0:
                doubt = self.usage[edge] - 1
            if doubt > most and not self.graph.is_fixed[edge]:
                chosen, most = edge, doubt
        if chosen == NO_NODE:
            return []
        cdef bint is_likely = self.usage[chosen] > 0.5
        return [self.child(chosen, not is_likely), self.child(chosen, is_likely)]

    cdef Branch child(self, index_t edge, bint holds_it):
        cdef index_t count = self.graph.edge_count
        cdef Branch child = Branch(
            self.graph.ends.base[:count],
            self.graph.lengths.base[:count],
            self.graph.is_fixed.base[:count],
            self.penalties.base,
            self.bound,
        )
        if holds_it:
            child.graph.is_fixed[edge] = True
        else:
            for edge in range(edge, count - 1):
                child.move_edge(edge + 1, edge)
            child.graph.edge_count -= 1
        child.apply_degrees()
        return child

    cdef void move_edge(self, index_t source, index_t place) noexcept nogil:
        copy_edge(self.graph, source, self.graph, place)
        self.usage[place] = self.usage[source]

    cdef int apply_degrees(self) except -1:
        """A node with two fixed edges loses its others, and one with only two edges keeps them."""
        cdef SparseGraph graph = self.graph
        cdef index_t[:, ::1] counts = np.zeros((2, graph.size), np.int32)
        cdef index_t* degree = &counts[0, 0]
        cdef index_t* fixed = &counts[1, 0]
        cdef index_t edge, kept, a, b
        cdef bint has_changed = True
        for edge in range(graph.edge_count):
            for a in range(2):
                degree[graph.ends[edge, a]] += 1
                fixed[graph.ends[edge, a]] += graph.is_fixed[edge]
        while has_changed:
            has_changed, kept = False, 0
            for edge in range(graph.edge_count):
                a, b = graph.ends[edge, 0], graph.ends[edge, 1]
                if not graph.is_fixed[edge]:
                    if fixed[a] >= 2 or fixed[b] >= 2:
                        degree[a] -= 1
                        degree[b] -= 1
                        has_changed = True
                        continue
                    if degree[a] == 2 or degree[b] == 2:
                        fixed[a] += 1
                        fixed[b] += 1
                        graph.is_fixed[edge] = has_changed = True
                self.move_edge(edge, kept)
                kept += 1
            graph.edge_count = kept
        for a in range(graph.size):
            if degree[a] < 2 or fixed[a] > 2:
                self.bound = INFINITY
        return 0
