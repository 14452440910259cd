"""The one chain of reductions, which serves searches, bounds and proofs alike."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from tspdpr._solver.engine import Engine
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce import (
    big_m,
    choices,
    contraction,
    duplicates,
    groups,
    missing_arcs,
    negative_costs,
    node_doubling,
    open_path,
    potentials,
    renumbering,
)
from tspdpr._solver.reduce.reduced import Reduced
from tspdpr._solver.runtime.run import Run

SomeEngine = TypeVar("SomeEngine", bound=Engine)

# Each is tried once, in this order.
REDUCTIONS = (
    missing_arcs.PENALISE_ABSENT_ARCS,
    big_m.SHRINK_EXTREMES,
    missing_arcs.PENALISE_MISSING_ARCS,
    big_m.FIX_FORCED_EDGES,
    negative_costs.SHIFT_COSTS,
    choices.MERGE_EQUAL_ENDS,
    open_path.CLOSE_PATH,
    potentials.REMOVE_POTENTIALS,
    groups.PENALISE_GROUPS,
    contraction.CONTRACT_FIXED_PATHS,
    choices.HOLD_CHOICES,
    node_doubling.DOUBLE_NODES,
    duplicates.MERGE_DUPLICATES,
    renumbering.RENUMBER,
    # Merging duplicates can leave few enough points for an engine that takes no fixed edges.
    contraction.CONTRACT_FIXED_EDGES,
)
# What an engine on symmetric costs and fixed edges wants, whether it seeks tours or bounds.
SYMMETRIC_REDUCTIONS = (
    big_m.SHRINK_EXTREMES,
    big_m.FIX_FORCED_EDGES,
    choices.MERGE_EQUAL_ENDS,
    potentials.REMOVE_POTENTIALS,
    contraction.CONTRACT_FIXED_PATHS,
    duplicates.MERGE_DUPLICATES,
    renumbering.RENUMBER,
)


class UnsupportedError(ValueError):
    """No chain of reductions leads from the model to one that the engine supports."""


def reduce_for(
    engines: Sequence[type[SomeEngine]],
    model: Model,
    run: Run,
    allows: Callable[[Reduced], bool] = lambda _: True,
) -> tuple[type[SomeEngine], Reduced]:
    """Choose the first of the engines that suits the model, and reduce the model for it.

    The engine is chosen again after each step, as a reduced model may suit a better one. A step is
    skipped if `allows` refuses it. For example, a bound can only use steps that have an `offset`.
    """
    chain, engine = Reduced(model), _choose(engines, model, run)
    for reduction in REDUCTIONS:
        features = chain.model.features
        unsupported = features & ~engine.supports
        # No reduction makes a sparse graph dense, and most of them read a matrix or coordinates.
        if not (unsupported or engine.wants) or Feature.SPARSE_COSTS in unsupported:
            break
        is_wanted = reduction in engine.wants or unsupported & reduction.removes
        if not is_wanted or features not in reduction.accepts:
            continue
        if (step := reduction.apply(chain.model, run)) is not None and allows(step):
            chain, engine = chain.then(step), _choose(engines, step.model, run)
    if unsupported := chain.model.features & ~engine.supports:
        raise UnsupportedError(f"{engine.__name__} cannot take a problem with {unsupported}")
    return engine, chain


def _choose(engines: Sequence[type[SomeEngine]], model: Model, run: Run) -> type[SomeEngine]:
    return next((engine for engine in engines if engine.suits(model, run)), engines[-1])
