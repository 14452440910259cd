"""Turn users' sparse matrices into graphs, and say when a graph is better held as a matrix."""

from dataclasses import replace
from typing import Any

import numpy as np

from tspdpr._api.conversion import as_floats
from tspdpr._api.memory import check_matrix_fits
from tspdpr._kernels.base.arcs import Arcs
from tspdpr._kernels.base.arrays import Floats
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.model import Feature, Model

# Up to this many nodes a matrix takes little memory, and more of the search's methods work on it.
# If all costs are equal, any tour is the best, so those methods add nothing.
_MAX_DENSE_NODES, _MAX_DENSE_NODES_OF_EQUAL_COSTS = 2000, 200
_MAX_SPARSE_SHARE = 0.1  # of all pairs
_MAX_ARCS = 2**30
_SPARSE_FEATURES = (
    Feature.SPARSE_COSTS
    | Feature.MISSING_ARCS
    | Feature.NEGATIVE_COSTS
    | Feature.DIRECTED_COSTS
    | Feature.FIXED_EDGES
    | Feature.OPEN_PATH
)


def arcs_of(matrix: Any) -> Arcs:
    """Return the entries of a square SciPy sparse matrix. Repeated entries add up, as in SciPy."""
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if entries.nnz > _MAX_ARCS:
        raise ValueError(f"{entries.nnz:,} arcs are too many: the limit is {_MAX_ARCS:,}")
    # An adjacency matrix of True and False is a graph whose arcs all cost 1.
    if entries.dtype == np.bool_:
        entries.eliminate_zeros()
        entries = entries.astype(np.float64)
    return Arcs.of(matrix.shape[0], entries.row, entries.col, as_floats(entries.data, "the matrix"))


def stays_sparse(arcs: Arcs) -> bool:
    """Say whether to search this graph as it is, rather than as a matrix."""
    most = _MAX_DENSE_NODES_OF_EQUAL_COSTS if arcs.has_equal_costs() else _MAX_DENSE_NODES
    return len(arcs) > most and len(arcs.costs) <= _MAX_SPARSE_SHARE * len(arcs) ** 2


def full_matrix(arcs: Arcs, reason: str) -> Floats:
    """Return the read-only matrix of a graph, or raise MemoryError with the reason for it."""
    check_matrix_fits(len(arcs), reason)
    costs = arcs.dense()
    costs.flags.writeable = False
    return costs


def searchable(model: Model) -> Model:
    """Give a sparse model a matrix, if it has a constraint that the sparse searches do not take."""
    if model.metric.arcs is None or model.features in _SPARSE_FEATURES:
        return model
    reason = f"a sparse graph with {model.features & ~_SPARSE_FEATURES} is held in full"
    return replace(model, metric=Metric("matrix", full_matrix(model.metric.arcs, reason)))
