"""A tour as Concorde's `linkern -o` writes it: "n n", and then "from to length" for each edge."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from tspdpr._files.text import Text


def is_edge_list(text: Text, size: int) -> bool:
    """A bare list of a problem's nodes never repeats its first number at once."""
    counts = re.match(r"\s*([0-9]{1,10})[ \t]+\1[ \t]*\n", text.content)
    return counts is not None and size > 1 and len(text.content.split(None, size + 1)) > size + 1


def from_edge_list(text: Text, size: int) -> NDArray[np.intp]:
    """Follow the edges from the first one on. Nodes count from 0."""
    lines = [(at, line.split()) for at, line in enumerate(text.content.split("\n"), 1)]
    (_, counts), *edges = (each for each in lines if each[1])
    if int(counts[0]) != size or len(edges) != size:
        raise text.error(
            f"the tour claims {counts[0]} edges and has {len(edges)}, but the problem has "
            f"{size} nodes"
        )
    neighbours: list[list[int]] = [[] for _ in range(size)]
    for line, words in edges:
        ends = [int(word) for word in words[:2] if re.fullmatch("[0-9]{1,10}", word)]
        if len(words) > 3 or len(ends) != 2 or max(ends) >= size:
            raise text.error(f"expected two nodes from 0 to {size - 1}, and a length", line)
        for node, other in (ends, ends[::-1]):
            neighbours[node].append(other)
            if len(neighbours[node]) > 2:
                raise text.error(f"node {node} has a third edge", line)

    order = [int(word) for word in edges[0][1][:2]]
    while order[-1] != order[0]:
        one, other = neighbours[order[-1]]
        order.append(other if one == order[-2] else one)
    if len(order) - 1 != size:
        raise text.error(f"the edges close a loop after {len(order) - 1} of the {size} nodes")
    return np.array(order[:-1], np.intp)
