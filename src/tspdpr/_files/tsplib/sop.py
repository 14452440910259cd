"""TSPLIB's sequential ordering problems, whose path runs from the first node to the last."""

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices


def costs_and_precedence(matrix: Floats) -> tuple[Floats, Indices]:
    """Split a SOP matrix, in which -1 in row i and column j puts node j before node i.

    No path can take such an arc, so it becomes a missing one.
    """
    is_marked = matrix == -1
    is_marked[1:, :1] = is_marked[-1:, :-1] = True
    np.fill_diagonal(is_marked, False)
    costs = np.where(is_marked, np.inf, matrix)
    # A tour that starts at the first node is then as long as the path, whether or not it is closed.
    costs[-1:, :1] = 0
    return costs, np.argwhere(is_marked.T).astype(np.int32)
