"""The graph of a Hamiltonian cycle problem (TSPLIB's TYPE HCP), in which each edge costs 1."""

import numpy as np

from tspdpr._files.tsplib.syntax import Document
from tspdpr._kernels.base.arcs import Arcs


def read_edge_data(document: Document) -> Arcs:
    """Read EDGE_DATA_SECTION, as a list of edges or as each node's list of neighbours."""
    error, size = document.text.error, document.dimension()
    layout = document.fields.get("EDGE_DATA_FORMAT")
    if size is None or layout is None:
        raise error("a graph needs both DIMENSION and EDGE_DATA_FORMAT")
    if layout.word not in ("EDGE_LIST", "ADJ_LIST"):
        raise error("EDGE_DATA_FORMAT must be EDGE_LIST or ADJ_LIST", layout.line)
    section = document.section("EDGE_DATA_SECTION")
    numbers = section.numbers()
    is_node = numbers != -1
    is_stray = is_node & ((numbers < 1) | (numbers > size) | (numbers != np.floor(numbers)))
    if is_stray.any():
        at = int(is_stray.argmax())
        raise error(f"node {numbers[at]:.15g} is not one of 1 to {size}", section.line_of(at))
    # This is checked before anything is allocated, since DIMENSION may claim any size.
    if size > max(is_node.sum(), 1):
        raise error(f"DIMENSION is {size}, but the edges name fewer nodes", section.line)
    nodes = numbers.astype(np.int64) - 1
    if layout.word == "ADJ_LIST":
        # Each list begins with its own node, and ends with -1.
        is_first = is_node & np.append(True, ~is_node[:-1])[: len(nodes)]
        owners = nodes[np.maximum.accumulate(np.arange(len(nodes)) * is_first)]
        tails, heads = owners[is_node & ~is_first], nodes[is_node & ~is_first]
    else:
        count = int(is_node.sum())
        if not is_node[:count].all():
            raise error("there are edges after the closing -1", section.line_of(is_node.argmin()))
        if count % 2:
            raise error("an edge has one end", section.line_of(count - 1))
        tails, heads = nodes[:count].reshape(-1, 2).T
    return Arcs.of(size, tails, heads, np.ones(len(tails))).undirected()
