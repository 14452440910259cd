"""Turn choices and precedence into a symmetric problem that branch and cut can prove optimal.

Every option becomes a stop of a directed problem (Noon and Bean, 1993). An item's options form a
ring of free arcs, and every other arc costs a big M more than it did. So a best tour enters each
ring once and goes round it. It then leaves at the costs of the option by which it entered.

Precedence only forbids some arcs here. The rest of it is left to cuts.
"""

import math
from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES, Flags, Indices, ranges
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.model import Model
from tspdpr._solver.reduce.node_doubling import double_nodes
from tspdpr._solver.reduce.reduced import Reduced
from tspdpr._solver.runtime.run import Run


def groups_as_precedence(model: Model) -> Model:
    """Put each group before the next by precedence pairs. The model must have a `start`."""
    if model.groups is None:
        return model
    pairs = np.argwhere(model.groups[:, None] + 1 == model.groups).astype(np.int32)
    return replace(model, groups=None, precedence=np.concatenate([model.precedence, pairs]))


def as_rings(model: Model, length: float, run: Run) -> tuple[Reduced, Indices]:
    """Reduce a closed model that has no groups, fixed edges, negative costs or missing arcs.

    Some route must have this `length`. Also return rows of four nodes of the reduced model, which
    a tour satisfies the precedence by visiting in that cyclic order.
    """
    options = model.all_options()
    everyone, items = np.arange(len(options.entries), dtype=np.int32), options.items
    firsts, counts = options.first[items], options.counts[items]
    following = (firsts + (everyone - firsts + 1) % counts).astype(np.int32)
    big_m = 2.0 ** math.ceil(math.log2(2 * length or 1))
    step = 0 if options.are_single else big_m
    costs = model.costs(following[:, None], everyone) + step
    if options.costs is not None:
        costs += options.costs
    is_forbidden, alternations = np.eye(model.size, dtype=np.bool_), NO_EDGES
    if len(model.precedence):
        is_forbidden, alternations = _apply_precedence(model)
    costs[is_forbidden[np.ix_(items, items)]] = step + big_m
    costs[everyone, following] = costs[everyone, everyone] = 0

    def encode(route: Indices) -> Indices:
        entered = np.repeat(route, counts[route])
        steps = ranges(np.zeros_like(route), counts[route])
        choices = (entered - firsts[entered] + steps) % counts[entered]
        return (firsts[entered] + choices).astype(np.int32)

    def decode(order: Indices) -> Indices:
        entered = order[items[order] != np.roll(items[order], 1)]
        route: Indices = entered[np.sort(np.unique(items[entered], return_index=True)[1])]
        return route

    directed = Model(metric=Metric("matrix", costs), directed=True)
    rings = Reduced(directed, encode, decode, -model.size * step, magnitude=model.size * step)
    return rings.then(double_nodes(directed, run)), alternations


def _apply_precedence(model: Model) -> tuple[Flags, Indices]:
    """Return which items cannot follow which directly, and the rows that `as_rings` returns."""
    start = model.start
    assert start is not None
    is_before = np.zeros((model.size, model.size), np.bool_)
    is_before[model.precedence[:, 0], model.precedence[:, 1]] = True
    is_before[start] = is_before[:, start] = False
    for item in range(model.size):
        is_before[is_before[:, item]] |= is_before[item]
    is_apart = is_before.astype(np.float32) @ is_before.astype(np.float32) > 0
    is_forbidden = is_before.T | is_apart | np.eye(model.size, dtype=np.bool_)
    is_forbidden[start] |= is_before.any(axis=0)
    is_forbidden[:, start] |= is_before.any(axis=1)
    # Option p has the in node 2p and the out node 2p + 1.
    nodes = 2 * model.all_options().first
    earlier, later = np.nonzero(is_before & ~is_apart)
    columns = nodes[start], nodes[start] + 1, nodes[earlier] + 1, nodes[later]
    return is_forbidden, np.column_stack(np.broadcast_arrays(*columns)).astype(np.int32)
