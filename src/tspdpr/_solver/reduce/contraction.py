"""Contract each path of fixed edges into one item, with an option for each way to run it."""

import itertools
from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES, NO_NODE, Flags, Indices, inverse, ranges
from tspdpr._kernels.base.links import links_of
from tspdpr._kernels.exact.dynamic_programme import optimal_choices
from tspdpr._solver.conform import fixed_paths
from tspdpr._solver.model import ANY_COSTS, ANY_OPTIONS, ANY_ORDER, Feature, Model
from tspdpr._solver.options import Options
from tspdpr._solver.reduce.choices import best_choices
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.runtime.run import Run

# A path gets an option for every pair of a first and a last one, each found by a pass along it. So
# its items keep only as many options, evenly spread, as these steps allow, but always this many.
_MAX_STEPS, _STEPS_TO_START_A_PASS, _MIN_CHOICES = 4_000_000, 20_000, 12


class _Paths:
    """The paths of fixed edges. An item with no fixed edge is a path of one item."""

    def __init__(self, model: Model) -> None:
        size, fixed = model.size, model.fixed[: model.size - 1]
        self.items = fixed_paths(np.arange(size, dtype=np.int32), fixed, model.directed)
        self.is_head = np.ones(size, np.bool_)
        self.is_head[1:] = (links_of(fixed, size)[self.items[1:]] != self.items[:-1, None]).all(1)
        self.heads = np.flatnonzero(self.is_head).astype(np.int32)
        self.sizes = np.diff(self.heads, append=np.int32(size))
        self.positions = inverse(self.items)
        self.path_of: Indices = (np.cumsum(self.is_head, dtype=np.int32) - 1)[self.positions]


def contract_fixed_edges(model: Model, run: Run) -> Reduced:
    paths, options = _Paths(model), model.all_options()
    is_allowed = _allowed_directions(model, paths)
    width, is_exact = _choices_kept(options, paths)
    members, counts, owners = _ways(model, paths, is_allowed, width)
    begins = (np.cumsum(counts) - counts).astype(np.int32)
    # Each way costs its members' own costs, and the legs between them.
    steps = model.costs(np.roll(members, 1), members)
    steps[begins] = 0
    if model.has_free_fixed_edges:
        steps[:] = 0
    if options.costs is not None:
        steps += options.costs[members]
    by_path = np.argsort(owners, kind="stable")
    costs = np.add.reduceat(steps, begins)[by_path]
    begins, counts = begins[by_path], counts[by_path]
    contracted = Options(
        np.append(0, np.cumsum(np.bincount(owners))).astype(np.int32),
        options.entries[members[begins]],
        options.exits[members[begins + counts - 1]],
        costs,
    )
    reduced = replace(
        model,
        options=contracted,
        directed=model.directed or not is_allowed.all(),
        start=None if model.start is None else int(paths.path_of[model.start]),
        fixed=NO_EDGES,
        groups=_groups_of(model, paths),
        precedence=_precedence_of(model, paths),
    )

    def encode(route: Indices) -> Indices:
        own = paths.path_of[model.items(route)]
        firsts = (
            np.flatnonzero(own != np.roll(own, 1)) if len(paths.heads) > 1 else np.zeros(1, int)
        )
        ways = contracted.find(
            model.entries(route[firsts]), model.exits(route[np.roll(firsts, -1) - 1])
        )
        return np.where(ways == NO_NODE, contracted.first[own[firsts]], ways)

    def decode(route: Indices) -> Indices:
        route = members[ranges(begins[route], counts[route])]
        return route if is_exact else best_choices(model, route)

    return Reduced(
        reduced,
        encode,
        decode,
        0.0 if is_exact else None,
        is_exact,
        # The sum along a path may round at each of its steps.
        float(np.abs(costs) @ counts),
    )


def contract_fixed_paths(model: Model, run: Run) -> Reduced | None:
    """Contract unless the fixed edges join plain points in pairs, which a search takes as it is."""
    if not len(model.fixed):
        return None
    real = model.fixed[(model.fixed < model.metric.size).all(axis=1)]
    is_plain = model.features == Feature.FIXED_EDGES
    if is_plain and np.bincount(real.ravel()).max(initial=0) < 2:
        return None
    return contract_fixed_edges(model, run)


def _choices_kept(options: Options, paths: _Paths) -> tuple[int, bool]:
    """Return how many options an item on a path keeps, and whether every item keeps them all."""
    counts, is_long = options.counts[paths.items], paths.sizes > 1
    heads, sizes = paths.heads[is_long], paths.sizes[is_long]
    most = int(counts[is_long.repeat(paths.sizes)].max())
    widths = np.arange(1.0, most + 1)
    passes = widths.clip(max=counts[heads].max()) * widths.clip(max=counts[heads + sizes - 1].max())
    steps = passes * (sizes.sum() * widths**2 + _STEPS_TO_START_A_PASS)
    width = min(max(int(np.count_nonzero(steps <= _MAX_STEPS)), _MIN_CHOICES), most)
    return width, width == most


def _ways(
    model: Model, paths: _Paths, is_allowed: Flags, width: int
) -> tuple[Indices, Indices, Indices]:
    """List every way to run each path: their options end to end, their sizes and their paths."""
    options = model.all_options()
    alone = np.flatnonzero(paths.sizes[paths.path_of[options.items]] == 1).astype(np.int32)
    parts = [(alone, np.ones_like(alone), paths.path_of[options.items[alone]])]
    long = np.flatnonzero(paths.sizes > 1).astype(np.int32)
    sizes = paths.sizes[long]
    items = paths.items[ranges(paths.heads[long], sizes)]
    heads = (np.cumsum(sizes) - sizes).astype(np.int32)
    tails = heads + sizes - 1
    counts = options.counts[items]
    widths, columns = np.minimum(counts, width), np.arange(width)
    choices = np.minimum(columns, widths[:, None] - 1) * counts[:, None] // widths[:, None]
    table = (options.first[items, None] + choices).astype(np.int32)
    into = model.costs(np.roll(table, 1, axis=0)[:, None, :], table[:, :, None])
    if options.costs is not None:
        into += options.costs[table][:, :, None]
    for first, last in itertools.product(range(widths[heads].max()), range(widths[tails].max())):
        # One pass finds the best choices along all the paths, each between these two at its ends.
        costs = into.copy()
        costs[heads] = np.where(columns == first, 0, np.inf)[:, None]
        costs[tails] += np.where(columns == last, 0, np.inf)[:, None]
        taken = table[np.arange(len(items)), optimal_choices(costs, last)[0]]
        exists = (first < widths[heads]) & (last < widths[tails])
        for backwards in False, True:
            kept = np.flatnonzero(exists & is_allowed[long, int(backwards)])
            way = taken[ranges(heads[kept], sizes[kept])]
            if backwards and len(kept):
                way, kept = model.backwards(way), kept[::-1]
            parts.append((way, sizes[kept], long[kept]))
    members, counts, owners = map(np.concatenate, zip(*parts, strict=True))
    return members, counts, owners


def _allowed_directions(model: Model, paths: _Paths) -> Flags:
    """Return whether each path may run forwards, and whether it may run backwards."""
    is_allowed = np.ones((len(paths.heads), 2), np.bool_)
    is_allowed[:, 1] = not model.directed
    if not model.is_ordered:
        return is_allowed
    first_path = NO_NODE if model.start is None else paths.path_of[model.start]
    for backwards in 0, 1:
        # Where each item lies along its path. On the first path, what lies before `start` is last.
        ranks = paths.positions.astype(np.int64) * (1 - 2 * backwards)
        if model.start is not None:
            offsets = ranks - ranks[model.start]
            in_first = np.where(offsets < 0, 4 * model.size, -4 * model.size) + offsets
            ranks = np.where(paths.path_of == first_path, in_first, ranks)
            ends = _pairs_at_ends(model, paths.path_of == first_path, ranks)
            is_allowed[first_path, backwards] &= ends
        own = paths.path_of[model.precedence]
        is_broken = ranks[model.precedence[:, 0]] > ranks[model.precedence[:, 1]]
        is_allowed[own[is_broken & (own[:, 0] == own[:, 1]), 0], backwards] = False
        if (is_broken & (own == first_path).any(axis=1)).any():
            is_allowed[first_path, backwards] = False
    if not is_allowed.any(axis=1).all():
        raise ValueError("the precedence pairs contradict a path of fixed edges")
    return is_allowed


def _pairs_at_ends(model: Model, is_in_first: Flags, ranks: np.ndarray) -> bool:
    """Say whether the first path, at these ranks, suits the ends of an open path and the groups."""
    if model.has_dummy:
        after, before = (
            model.fixed[model.fixed[:, side] == model.start, 1 - side] for side in (0, 1)
        )
        first, last = np.argsort(ranks)[[1, -1]]  # The dummy itself has the lowest rank.
        return bool((after == first).all() and (before == last).all())
    return model.groups is None or bool((ranks[is_in_first] < 0).all())


def _groups_of(model: Model, paths: _Paths) -> Indices | None:
    if model.groups is None:
        return None
    groups = np.minimum.reduceat(model.groups[paths.items], paths.heads)
    return np.unique(groups, return_inverse=True)[1].astype(np.int32)


def _precedence_of(model: Model, paths: _Paths) -> Indices:
    """Pairs within a path, or with the first path, hold by the directions that are allowed."""
    pairs = paths.path_of[model.precedence]
    first_path = NO_NODE if model.start is None else paths.path_of[model.start]
    return pairs.compress((pairs[:, 0] != pairs[:, 1]) & (pairs != first_path).all(axis=1), axis=0)


_ACCEPTS = ANY_COSTS | ANY_OPTIONS | ANY_ORDER | Feature.FIXED_EDGES
CONTRACT_FIXED_PATHS = Reduction(contract_fixed_paths, _ACCEPTS, removes=Feature.FIXED_EDGES)
CONTRACT_FIXED_EDGES = Reduction(contract_fixed_edges, _ACCEPTS, removes=Feature.FIXED_EDGES)
