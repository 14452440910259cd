"""Which separators run on a solution of the LP, and which of their cuts are added to it."""

import numpy as np

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.cut import Cut, Support
from tspdpr._kernels.exact.precedence_cuts import alternation_cuts
from tspdpr._kernels.exact.separation import Separator

# Each round shrinks the support this many times to find dominoes, and combines them this often.
_SHRINKINGS, _TRIALS = 10, 6
_THOROUGH_EFFORT = 4
# Other cuts are sought once there are no more violated subtour constraints than this, a node.
_FEW_SUBTOURS = 0.02
_CUTS_PER_NODE = 0.07  # that a round adds at most
# A cut's merit is its violation over its size to this power, as large cuts slow the LP.
_SIZE_EXPONENT = 0.25
_MAX_POOL_MEMBERS = 300_000


class CutFinder:
    """Finds violated cuts, and keeps a pool of those that have left the LP.

    Each row of `alternations` has four nodes that every tour must visit in that cyclic order.
    """

    def __init__(self, token: StopToken, alternations: Indices) -> None:
        self._token, self._alternations = token, alternations
        self._pool: dict[Cut, None] = {}  # the oldest first
        self._pool_members = 0
        self.rounds = 0

    def retire(self, cuts: list[Cut]) -> None:
        """Put these cuts in the pool, and drop the oldest if it is full."""
        self._pool.update(dict.fromkeys(cuts))
        self._pool_members += sum(cut.member_count for cut in cuts)
        while self._pool_members > _MAX_POOL_MEMBERS:
            self.withdraw([next(iter(self._pool))])

    def withdraw(self, cuts: list[Cut]) -> None:
        """Take those of these cuts that are in the pool out of it."""
        for cut in cuts:
            if cut in self._pool:
                del self._pool[cut]
                self._pool_members -= cut.member_count

    def find(self, support: Support, in_lp: list[Cut], is_thorough: bool) -> list[Cut]:
        """Return violated cuts. An integer solution for which there are none is a valid tour."""
        cuts = self._find(support, in_lp, 1)
        if is_thorough and not cuts and support.edge_count > support.size:
            cuts = self._find(support, in_lp, _THOROUGH_EFFORT)
        self.withdraw(cuts)
        return cuts

    def _find(self, support: Support, in_lp: list[Cut], effort: int) -> list[Cut]:
        self.rounds += effort
        separator = Separator(support, self.rounds, self._token)
        separator.find_subtours()
        if len(separator.cuts) > 2 + _FEW_SUBTOURS * support.size:
            return separator.cuts
        if len(self._alternations):
            separator.check(alternation_cuts(support, self._alternations, self._token))
        wanted = 10 + int(_CUTS_PER_NODE * support.size)
        if support.edge_count > support.size:
            separator.check(self._pool)
            for noise in np.linspace(1, 0, effort * _SHRINKINGS, endpoint=False):
                separator.shrink_at_random(noise)
            separator.tighten(in_lp)
            separator.combine_dominoes(effort * _TRIALS, 2 * wanted)
        cuts = separator.cuts
        sizes = np.array([(cut.member_count + 10.0) * (cut.domino_count + 1) for cut in cuts])
        merits = np.array(separator.violations) / sizes**_SIZE_EXPONENT
        return [cuts[place] for place in np.argsort(-merits, kind="stable")[:wanted]]
