"""The edges that a shorter tour could still use, and the bound that dual values give over them."""

import math
from collections.abc import Iterator

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.pricing import Duals, offer_cheapest
from tspdpr._solver.exact.cutoff import unit_of_tours
from tspdpr._solver.exact.one_trees import Relaxation

_BLOCK_EDGES = 1 << 17
# More edges than this, which take 16 bytes each, are made afresh each time that they are priced.
_MAX_STORED = 3_000_000


class Edges:
    """All the edges that are not fixed, until `eliminate` drops some. Each has its lower end first.

    They come in blocks of ends and costs, in the order of their higher ends.
    """

    def __init__(self, relaxation: Relaxation, max_cost: float, token: StopToken) -> None:
        self._relaxation, self._max_cost, self._token = relaxation, max_cost, token
        self._fixed_keys = self.keys(relaxation.fixed)
        self.count = relaxation.size * (relaxation.size - 1) // 2
        self.work = 0  # edges looked at
        self._stored: list[tuple[Indices, Floats]] | None = None
        if self.count <= _MAX_STORED:
            self._store(list(self._blocks()))

    def keys(self, ends: Indices) -> Floats:
        """Return a number for each edge that no other edge has."""
        return ends[:, 1] * float(self._relaxation.size) + ends[:, 0]

    def unit_of_tours(self) -> tuple[float, float]:
        """Return the `unit` and the `error` that `cutoff_for` takes."""
        if self._stored is not None and len(self._stored) == 1:
            return unit_of_tours(self._relaxation.size, *self._stored[0])
        return self._relaxation.metric.has_integer_costs(), 0

    def cheapest(self, penalties: Floats, count: int) -> tuple[Indices, Floats]:
        """Return each node's `count` cheapest edges with these penalties, and its least cost."""
        size = self._relaxation.size
        nearest, costs = np.zeros((size, count), np.int32), np.full((size, count), math.inf)
        for ends, lengths in self._blocks():
            offer_cheapest(ends, lengths, penalties, nearest, costs)
        nodes = np.broadcast_to(np.arange(size, dtype=np.int32)[:, None], nearest.shape)
        ends = np.sort(np.stack([nodes, nearest], axis=2)[costs < math.inf], axis=1)
        return ends, np.where(costs[:, 0] < math.inf, costs[:, 0], 0)

    def price(self, duals: Duals, wanted: int) -> tuple[float, Indices]:
        """Return the bound that the duals prove, and the edges with the lowest reduced costs.

        Those are all negative, the lowest first, and there are up to `wanted` from each block.
        """
        fixed = self._relaxation.fixed
        terms = [duals.constant, *duals.reduced_costs(fixed, np.zeros(len(fixed)), math.inf)]
        found, keys = [fixed[:0]], [np.empty(0)]
        for ends, costs in self._blocks():
            reduced = duals.reduced_costs(ends, costs, 0)
            places = np.flatnonzero(reduced < 0)
            terms.append(_sum_down(reduced[places].tolist()))
            places = places[np.argsort(reduced[places], kind="stable")[:wanted]]
            found.append(ends[places])
            keys.append(reduced[places])
        order = np.argsort(np.concatenate(keys), kind="stable")
        return _sum_down(terms), np.concatenate(found)[order]

    def eliminate(self, duals: Duals, bound: float, cutoff: float) -> None:
        """Drop the edges whose reduced costs lift the duals' bound to the cutoff.

        None is dropped if too many would be left to store.
        """
        room = math.nextafter(cutoff - bound, math.inf)
        blocks, count = [], 0
        for ends, costs in self._blocks():
            stays = duals.reduced_costs(ends, costs, room) < room
            blocks.append((ends[stays], costs[stays]))
            count += len(blocks[-1][0])
            if count > _MAX_STORED:
                return
        self._store(blocks)

    def _store(self, blocks: list[tuple[Indices, Floats]]) -> None:
        self.count = sum(len(ends) for ends, _ in blocks)
        if self.count <= _BLOCK_EDGES:
            ends, costs = zip(*blocks, strict=True)
            blocks = [(np.concatenate(ends), np.concatenate(costs))]
        self._stored = blocks

    def _blocks(self) -> Iterator[tuple[Indices, Floats]]:
        for block in self._all_blocks() if self._stored is None else self._stored:
            self._token.raise_if_over()
            self.work += len(block[0]) * (1 if self._stored is not None else 3)
            yield block

    def _all_blocks(self) -> Iterator[tuple[Indices, Floats]]:
        relaxation = self._relaxation
        nodes = np.flatnonzero(relaxation.free_degrees > 0).astype(np.int32)
        rows = max(_BLOCK_EDGES // relaxation.size, 1)
        for first in range(0, len(nodes), rows):
            highs = np.arange(first, min(first + rows, len(nodes)))
            ends = np.empty((highs.sum(), 2), np.int32)
            ends[:, 0] = np.concatenate([nodes[:high] for high in highs])
            ends[:, 1] = np.repeat(nodes[highs], highs)
            costs = relaxation.lengths(ends)
            is_usable = costs <= self._max_cost
            if len(self._fixed_keys) and len(ends):
                keys = self.keys(ends)
                places = np.minimum(np.searchsorted(keys, self._fixed_keys), len(keys) - 1)
                is_usable[places[keys[places] == self._fixed_keys]] = False
            yield (ends, costs) if is_usable.all() else (ends[is_usable], costs[is_usable])


def _sum_down(terms: list[float]) -> float:
    return math.nextafter(math.fsum(terms), -math.inf)
