"""The whole of `solve`: reduce the model, run an engine on it, and try to prove the result."""

from contextlib import suppress

from tspdpr._kernels.base.stop_token import Expired
from tspdpr._solver.engine import Engine
from tspdpr._solver.exact.dynamic_programme import DynamicProgramme
from tspdpr._solver.exact.proof import Proof
from tspdpr._solver.fallback import needs_fallback, offer_quick_route
from tspdpr._solver.incumbent import Incumbent, ReducedIncumbent
from tspdpr._solver.reduce.chain import reduce_for
from tspdpr._solver.runtime.run import Run
from tspdpr._solver.search.directed.engine import DirectedSearch
from tspdpr._solver.search.entries import EntriesSearch
from tspdpr._solver.search.feasibility import offer_undirected_route, remove_big_m_arcs
from tspdpr._solver.search.small import solve_small
from tspdpr._solver.search.sparse import SparseSearch
from tspdpr._solver.search.symmetric import SymmetricSearch

# The first engine that suits the model is used.
ENGINES: tuple[type[Engine], ...] = (
    DynamicProgramme,
    SparseSearch,
    EntriesSearch,
    DirectedSearch,
    SymmetricSearch,
)

# This much of a time limit is held back to put the result together.
_WIND_UP_SECONDS_A_PLACE = 1e-7


def solve_model(best: Incumbent, run: Run, gap: float | None = None) -> bool:
    """Improve the incumbent of a model. Return whether more of a budget would change nothing."""
    if gap is None and solve_small(best, run):
        return remove_big_m_arcs(best, run, search)
    run.token.time_limit -= _WIND_UP_SECONDS_A_PLACE * best.model.metric.size
    with run.workers:
        if not best.has_route and needs_fallback(best.model, run):
            offer_quick_route(best, run)
        if not best.has_route:
            offer_undirected_route(best, run, search)
        has_converged = search(best, run, gap)
        if not (has_converged or run.budget.is_limited):
            has_converged = remove_big_m_arcs(best, run, search)
    return has_converged


def search(best: Incumbent, run: Run, gap: float | None = None) -> bool:
    """Run one engine until the budget is spent or the gap closed, and return if it ended sooner.

    An engine may call this on a simpler model of its own.
    """
    budget, has_converged = run.budget, False
    run.token.has_result = best.has_route
    with suppress(Expired):
        kind, reduced = reduce_for(ENGINES, best.model, run)
        engine = kind(reduced.model, ReducedIncumbent(best, reduced), run)
        if gap is not None:
            # Imported here, so that other calls do not pay for loading branch and cut.
            from tspdpr._solver.exact.gap import close_gap

            has_converged = close_gap(engine, best, run, gap)
        else:
            engine.start()
            proof = Proof(best, run)
            while budget.is_limited and not (budget.is_spent or best.is_optimal or has_converged):
                has_converged = not (proof.attempt() or engine.advance())
    best.settle()
    # A kernel that was interrupted hands over its tour, and leaves the error in the token.
    with suppress(Expired):
        run.token.raise_if_over()
    return has_converged or best.is_optimal
