"""Find which paths lie inside which loops, so that a hole can be cut before its outline."""

from collections.abc import Callable, Iterator

import numpy as np

from tspdpr._extras import require
from tspdpr._kernels.base.arrays import NO_EDGES, NO_NODE, Flags, Floats, Indices

# Paths in one query of the tree. Deep nesting gives each path thousands of results.
_CHUNK = 1024
# Two copies of one loop differ in area by less than this share, so neither encloses the other.
_SAME_AREA = 1e-9


def enclosing_pairs(vertices: Floats, first: Indices, *, every_pair: bool = False) -> Indices:
    """Return rows of a path and a loop that encloses it, as seen from above.

    Path i is `vertices[first[i]:first[i + 1]]`, and is a loop if it ends where it begins. A path
    may touch the loop that encloses it. Unless `every_pair` is true, most pairs that follow from
    others are left out, so that n concentric loops give n pairs and not n * n.
    """
    outlines = _Outlines(vertices, first)
    size = len(first) - 1
    if not len(outlines.loops):
        return NO_EDGES
    counts, parents = np.zeros(size, np.int64), np.full(size, NO_NODE, np.int32)
    for pairs in outlines.candidates(np.arange(size, dtype=np.int32)):
        pairs = pairs[np.lexsort((outlines.areas[pairs[:, 1]], pairs[:, 0]))]
        paths, smallest, found = np.unique(pairs[:, 0], return_index=True, return_counts=True)
        counts[paths], parents[paths] = found, pairs[smallest, 1]

    # If a path is inside its smallest candidate, and that loop is inside all the other candidates,
    # then the one pair says everything. Loops are settled before what they enclose.
    paths = np.flatnonzero((counts == counts[parents] + 1) & (not every_pair)).astype(np.int32)
    chained = outlines.confirmed(np.column_stack([paths, parents[paths]]))
    is_settled = (counts == 0).tolist()
    for path, parent in chained[np.argsort(counts[chained[:, 0]])].tolist():
        is_settled[path] = is_settled[parent]
    settled = np.array(is_settled)
    others = outlines.candidates(np.flatnonzero(~settled).astype(np.int32))
    return np.concatenate([chained[settled[chained[:, 0]]], *map(outlines.confirmed, others)])


class _Outlines:
    """Shapely's shapes of the paths, and a tree of the regions inside the loops."""

    def __init__(self, vertices: Floats, first: Indices) -> None:
        self._shapely = shapely = require("shapely", "finding what lies inside a loop")
        self._flat, self._first = vertices[:, :2], first
        is_closed = (vertices[first[:-1]] == vertices[first[1:] - 1]).all(axis=1)
        is_loop = is_closed & (np.diff(first) > 3)
        self.loops = np.flatnonzero(is_loop).astype(np.int32)
        if not len(self.loops):
            return
        self._low = np.minimum.reduceat(self._flat, first[:-1])
        self._high = np.maximum.reduceat(self._flat, first[:-1])
        is_dot = (self._low == self._high).all(axis=1)
        self._lines, self._regions = np.full((2, len(is_loop)), None)
        self._lines[is_dot] = shapely.points(self._low[is_dot])
        self._build_lines(shapely.linestrings, ~is_dot & ~is_loop)
        self._build_lines(shapely.linearrings, is_loop)
        regions = shapely.polygons(self._lines[is_loop])
        # A loop that crosses itself encloses what the even-odd rule says.
        is_invalid = ~shapely.is_valid(regions)
        regions[is_invalid] = shapely.make_valid(regions[is_invalid])
        self._regions[is_loop], self._tree = regions, shapely.STRtree(regions)
        self.areas = np.zeros(len(is_loop))
        self.areas[is_loop] = shapely.area(regions)

    def candidates(self, paths: Indices) -> Iterator[Indices]:
        """Yield the pairs in which the loop has the larger area, and its box holds the path's."""
        for begin in range(0, len(paths), _CHUNK):
            some = paths[begin : begin + _CHUNK]
            found = self._tree.query(self._shapely.points(self._low[some]))
            inner, outer = some[found[0]], self.loops[found[1]]
            fits = (self._high[inner] <= self._high[outer]).all(axis=1)
            fits &= self.areas[inner] < self.areas[outer] * (1 - _SAME_AREA)
            yield np.column_stack([inner[fits], outer[fits]])

    def confirmed(self, pairs: Indices) -> Indices:
        """Return those of the candidate pairs in which the loop does enclose the path."""
        regions = self._regions[pairs[:, 1]]
        self._shapely.prepare(regions)
        is_inside = self._shapely.covers(regions, self._lines[pairs[:, 0]])
        return pairs.compress(is_inside, axis=0)

    def _build_lines(self, build: Callable[..., object], is_wanted: Flags) -> None:
        if is_wanted.any():
            counts = np.diff(self._first)
            owners = np.arange(np.count_nonzero(is_wanted)).repeat(counts[is_wanted])
            places = self._flat.compress(is_wanted.repeat(counts), axis=0)
            self._lines[is_wanted] = build(places, indices=owners)
