"""Put dominoes together into violated cuts, by Gaussian elimination modulo 2.

Take an odd number of dominoes and some single edges. Suppose that those edges and the edges between
the dominoes' halves add up, modulo 2, to the edges that leave some node set. With that set as the
handle, the cut's slack is the dominoes' slacks plus the single edges' values, less 1.

So each domino and each edge is a vector, modulo the graph's cuts, and has a cost. A violated cut is
a dependent set, or *circuit*, with an odd number of dominoes and a cost under 1. The search builds
a basis greedily from cheap columns, and looks at the circuit that each other column closes.
"""

cimport cython
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.rng cimport random_bits
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.exact.cut cimport (
    HALF_B,
    HANDLE,
    MAX_DOMINOES,
    Draft,
    bit,
    lowest_bit,
    set_sign,
)
from tspdpr._kernels.exact.dominoes cimport Domino, Dominoes, rank_of

import numpy as np

cdef enum:
    MAX_COLUMNS = 64    # in a circuit
    CIRCUITS_PER_EDGE = 16


@cython.final
cdef class Circuits:
    def __init__(self, Dominoes dominoes):
        self.support, self.dominoes = dominoes.support, dominoes
        cdef index_t edge_count = self.support.edge_count, place
        cdef Domino domino
        self.costs, self.ranks = np.empty((2, edge_count + dominoes.count))
        for place in range(edge_count):
            self.costs[place] = self.ranks[place] = self.support.values[place]
        for place in range(dominoes.count):
            domino = dominoes.items[place]
            self.costs[edge_count + place] = domino.slack
            self.ranks[edge_count + place] = rank_of(domino.slack, domino.size_a + domino.size_b)
        capacity = CIRCUITS_PER_EDGE * edge_count
        self.starts, self.scores = np.zeros(capacity + 1, np.int32), np.empty(capacity)
        self.store = np.empty(16 * capacity + MAX_COLUMNS, np.int32)
        self.seen = np.zeros(1 << int(capacity).bit_length(), np.uint64)
        self.is_crossing = np.zeros(edge_count, np.uint8)
        self.side = np.empty(self.support.size, np.uint8)

        # The first basis is the edges outside the spanning forest.
        is_outside = np.ones(edge_count + 1, np.bool_)
        is_outside[dominoes.parent_edge] = False
        self.basis = np.flatnonzero(is_outside[:edge_count]).astype(np.int32)
        self.words = <index_t>self.basis.shape[0] // 64 + 1
        self.vectors = np.zeros((edge_count, self.words), np.uint64)
        self.vector, self.is_open = np.empty((2, self.words), np.uint64)
        express_edges(self)

    cdef int search(self, const Py_ssize_t[::1] columns, StopToken token) except -1 nogil:
        """Build a basis from the columns in this order, and keep the cheap odd circuits."""
        cdef index_t turn, column, word, place
        cdef uint64_t bits
        self.is_open[:] = ~(<uint64_t>0)
        for turn in range(columns.shape[0]):
            if turn % 128 == 0:
                token.check()
            column, place = <index_t>columns[turn], NO_NODE
            express_column(self, column)
            for word in range(self.words):
                bits = self.vector[word] & self.is_open[word]
                if bits:
                    place = 64 * word + lowest_bit(bits)
                    break
            if place == NO_NODE:
                keep_circuit(self, column)
            else:
                self.is_open[place >> 6] ^= bit(place & 63)
                if self.basis[place] != column:
                    pivot(self, column, place)
        return 0

    cdef void draft_cut(self, index_t circuit, Draft draft) noexcept nogil:
        cdef index_t size = self.support.size, place, column, step, node, edge, inside = 0
        cdef const index_t* listed
        cdef Domino domino
        draft.clear(0)
        self.is_crossing[:] = False
        for place in range(self.starts[circuit], self.starts[circuit + 1]):
            column = self.store[place]
            if column < self.support.edge_count:
                self.is_crossing[column] ^= 1
                continue
            domino = self.dominoes.items[column - self.support.edge_count]
            listed = &self.dominoes.store[domino.start]
            for step in range(domino.size_a + domino.size_b):
                column = draft.domino_count + (0 if step < domino.size_a else HALF_B)
                set_sign(draft, listed[step], draft.signs[listed[step]] | bit(column))
            for step in range(domino.edge_count):
                self.is_crossing[listed[domino.size_a + domino.size_b + step]] ^= 1
            draft.domino_count += 1
        for place in range(size):
            node = self.dominoes.order[place]
            edge = self.dominoes.parent_edge[node]
            if edge == NO_NODE:
                self.side[node] = 0
            else:
                step = self.support.ends[edge, 0] ^ self.support.ends[edge, 1] ^ node
                self.side[node] = self.side[step] ^ self.is_crossing[edge]
            inside += self.side[node]
        for node in range(size):
            if self.side[node] == (2 * inside < size):
                set_sign(draft, node, draft.signs[node] | bit(HANDLE))


cdef void express_edges(Circuits self) noexcept nogil:
    """A node's edges sum to zero, which gives the edge to its parent from the others."""
    cdef index_t place, node, edge, arc, word
    for place in range(self.basis.shape[0]):
        self.vectors[self.basis[place], place >> 6] = bit(place & 63)
    for place in range(self.support.size - 1, -1, -1):
        node = self.dominoes.order[place]
        edge = self.dominoes.parent_edge[node]
        for arc in range(self.support.first[node], self.support.first[node + 1]):
            if NO_NODE != edge != self.support.edge[arc]:
                for word in range(self.words):
                    self.vectors[edge, word] ^= self.vectors[self.support.edge[arc], word]


cdef inline void express_column(Circuits self, index_t column) noexcept nogil:
    cdef const index_t* edges = &column
    cdef index_t count = 1, place, word, words = self.words
    cdef uint64_t* vector = &self.vector[0]
    cdef const uint64_t* term
    cdef Domino domino
    if column >= self.support.edge_count:
        domino = self.dominoes.items[column - self.support.edge_count]
        edges = &self.dominoes.store[domino.start] + domino.size_a + domino.size_b
        count = domino.edge_count
    for word in range(words):
        vector[word] = 0
    for place in range(count):
        term = &self.vectors[edges[place], 0]
        for word in range(words):
            vector[word] ^= term[word]


cdef inline void pivot(Circuits self, index_t column, index_t place) noexcept nogil:
    cdef uint64_t* vector = &self.vector[0]
    cdef uint64_t* row = &self.vectors[0, 0]
    cdef uint64_t mask = bit(place & 63)
    cdef index_t _edge, word, words = self.words
    self.basis[place] = column
    vector[place >> 6] ^= mask
    for _edge in range(self.support.edge_count):
        if row[place >> 6] & mask:
            for word in range(words):
                row[word] ^= vector[word]
        row += words


cdef inline void keep_circuit(Circuits self, index_t column) noexcept nogil:
    cdef index_t start = self.starts[self.count], length = 1, word, place, domino_count = 0
    cdef double cost = self.costs[column], score = 0
    cdef uint64_t bits, state, code = 0
    if self.count == self.scores.shape[0] or start + MAX_COLUMNS > self.store.shape[0]:
        return
    cdef index_t* columns = &self.store[start]
    columns[0] = column
    for word in range(self.words):
        bits = self.vector[word]
        while bits:
            column = self.basis[64 * word + lowest_bit(bits)]
            bits &= bits - 1
            cost += self.costs[column]
            if cost >= 1 or length == MAX_COLUMNS:
                return
            columns[length] = column
            length += 1
    for place in range(length):
        domino_count += columns[place] >= self.support.edge_count
        score += self.ranks[columns[place]]
        state = columns[place]
        code ^= random_bits(&state)
    place = <index_t>(code & (self.seen.shape[0] - 1))
    if domino_count & 1 and domino_count <= MAX_DOMINOES and self.seen[place] != code:
        self.seen[place], self.scores[self.count] = code, score
        self.count += 1
        self.starts[self.count] = start + length
