"""Find cuts that an LP solution violates."""

cimport cython
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.exact.circuits cimport Circuits
from tspdpr._kernels.exact.cut cimport HANDLE, Cut, Draft, Support, bit, set_sign
from tspdpr._kernels.exact.dominoes cimport Dominoes
from tspdpr._kernels.exact.shrinking cimport ShrunkGraph
from tspdpr._kernels.exact.tightening cimport Tightener

import numpy as np

cdef double MIN_SUBTOUR_VIOLATION = 5e-5, MIN_VIOLATION = 0.005
# Each trial orders the dominoes and edges by their ranks, with more noise than the trial before.
cdef double MAX_RANK = 0.95, MAX_JITTER = 0.3


@cython.final
cdef class Separator:
    """Collects distinct violated `cuts` and their `violations`, for one solution of the LP.

    The support's values must be positive, and sum to 2 at each node.
    """

    cdef readonly list cuts, violations
    cdef Support support
    cdef Draft draft
    cdef Dominoes dominoes
    cdef ShrunkGraph shrunk
    cdef Tightener tightener
    cdef StopToken token
    cdef set fingerprints
    cdef uint64_t random

    def __init__(self, Support support, uint64_t seed, StopToken token):
        self.support, self.random, self.token = support, seed, token
        self.cuts, self.violations, self.fingerprints = [], [], set()
        self.draft, self.dominoes = Draft(support.size), Dominoes(support)
        self.shrunk = ShrunkGraph(support, self.dominoes.labels)
        self.tightener = Tightener(support, self.draft)

    def check(self, cuts):
        """Collect those of these cuts that are violated."""
        cdef Cut cut
        for cut in cuts:
            self.draft.load(cut)
            self.collect(cut)

    def find_subtours(self):
        """Collect violated subtour constraints. If there is any, at least one is found."""
        with nogil:
            self.shrunk.reset()
            while self.shrunk.link_count:
                self.token.check()
                if not self.shrunk.pair_safely():
                    self.shrunk.pair_by_adjacency()
                self.shrunk.shrink()
        self.collect_subtours()

    def shrink_at_random(self, double noise):
        """Gather dominoes for `combine_dominoes`, and collect the subtour constraints met."""
        with nogil:
            self.token.check()
            self.shrunk.reset()
            while self.shrunk.link_count:
                self.dominoes.add_links(self.shrunk)
                self.shrunk.pair_at_random(noise, &self.random)
                self.shrunk.shrink()
        self.collect_subtours()

    def tighten(self, cuts):
        """Tighten copies of these cuts, gather their dominoes, and collect the violated ones."""
        cdef Cut cut
        for cut in cuts:
            if cut.domino_count:
                with nogil:
                    self.token.check()
                    self.draft.load(cut)
                    self.tightener.tighten()
                    self.dominoes.add_from(self.draft)
                self.collect(None)

    def combine_dominoes(self, int trials, index_t wanted):
        """Collect up to `wanted` cuts that are made of the dominoes gathered so far.

        These include blossoms and combs. So that the cuts differ, at least half of each one's
        dominoes and single edges are new.
        """
        cdef Circuits circuits = Circuits(self.dominoes)
        cdef const Py_ssize_t[::1] order
        cdef int trial
        ranks = np.asarray(circuits.ranks)
        useful = np.flatnonzero(ranks < MAX_RANK)
        ranks, random = ranks[useful], np.random.default_rng(self.random)
        for trial in range(trials):
            jitter = MAX_JITTER * trial / trials * random.random(len(ranks))
            order = useful[np.argsort(ranks + jitter, kind="stable")]
            with nogil:
                circuits.search(order, self.token)

        cdef index_t[::1] uses = np.zeros(circuits.ranks.shape[0], np.int32)
        cdef index_t turn, circuit, place, start, end, used
        order = np.argsort(circuits.scores[:circuits.count], kind="stable")
        for turn in range(circuits.count):
            circuit, used = <index_t>order[turn], 0
            start, end = circuits.starts[circuit], circuits.starts[circuit + 1]
            for place in range(start, end):
                used += uses[circuits.store[place]] > 0
            if 2 * used > end - start:
                continue
            for place in range(start, end):
                uses[circuits.store[place]] += 1
            with nogil:
                self.token.check()
                circuits.draft_cut(circuit, self.draft)
                self.tightener.tighten()
            wanted -= self.collect(None)
            if not wanted:
                break

    cdef int collect_subtours(self) except -1:
        cdef index_t size = self.support.size, found, node, count, _step
        for found in range(self.shrunk.violated_count):
            node, count = self.shrunk.violated[found, 0], self.shrunk.violated[found, 1]
            self.draft.clear(0)
            for _step in range(count):
                set_sign(self.draft, node, bit(HANDLE))
                node = self.shrunk.following[node]
            if 2 * count > size:
                for node in range(size):
                    set_sign(self.draft, node, self.draft.signs[node] ^ bit(HANDLE))
            self.collect(None)
        return 0

    cdef int collect(self, Cut original) except -1:
        """Keep the draft if it is violated and new, and return whether it was."""
        cdef double violation = -self.draft.slack(self.support)
        if violation < (MIN_VIOLATION if self.draft.domino_count else MIN_SUBTOUR_VIOLATION):
            return False
        cdef uint64_t fingerprint = self.draft.fingerprint(self.support)
        cdef index_t place
        # No edge of the support leaves a connected component, so those are told apart by node.
        if not fingerprint:
            for place in range(self.draft.count):
                if self.draft.signs[self.draft.nodes[place]]:
                    fingerprint += (<uint64_t>self.draft.nodes[place] + 1) ** 3
        if fingerprint in self.fingerprints:
            return False
        self.fingerprints.add(fingerprint)
        self.cuts.append(self.draft.finish() if original is None else original)
        self.violations.append(violation)
        return True
