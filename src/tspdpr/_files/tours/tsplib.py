"""A tour in TSPLIB's format, or as a bare list of numbers."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.presenting import printable
from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._files.text import Text
from tspdpr._files.tsplib.syntax import Section, is_tsplib, parse

# The format has no word for a path, so a comment carries it.
_OPEN_PATH = "COMMENT : Open path"


def to_tsplib(problem: Problem, tour: Tour) -> str:
    lines = [
        f"NAME : {printable(problem.name or 'unnamed')}.tour",
        f"COMMENT : Length = {tour.length:.15g} ({problem.metric}, {printable(tour.method)})",
        *([] if tour.closed else [_OPEN_PATH]),
        "TYPE : TOUR",
        f"DIMENSION : {len(tour)}",
        "TOUR_SECTION",
        *map(str, (tour.order + 1).tolist()),
        "-1",
        "EOF\n",
    ]
    return "\n".join(lines)


def from_tsplib(text: Text, size: int) -> tuple[NDArray[np.intp], bool]:
    """Return the rows of a tour of `size` points, and whether it is closed."""
    document = parse(text) if is_tsplib(text) else None
    section = document.section("TOUR_SECTION") if document else _bare_list(text)
    numbers = section.numbers()

    begin, end = 0, len(numbers)
    if len(terminators := np.flatnonzero(numbers == -1)):
        end = int(terminators[0])
        if len(further := np.flatnonzero(numbers[end:] != -1)):
            raise text.error("a second tour starts here", section.line_of(end + int(further[0])))
    if end == size + 1:
        if size and numbers[0] == numbers[end - 1]:  # The way home is written out.
            end -= 1
        elif document is None and numbers[0] == size:  # Concorde starts with the count.
            begin = 1
    nodes = numbers[begin:end]
    if document and (dimension := document.dimension()) is not None:
        document.check_count(section, len(nodes), dimension, "nodes")
    if len(nodes) != size:
        raise text.error(f"the tour has {len(nodes)} nodes, but the problem has {size}")

    first = 0 if (nodes == 0).any() and not (nodes == size).any() else 1
    known = (nodes >= first) & (nodes < first + size) & (nodes == np.floor(nodes))
    fresh = np.zeros(size, dtype=bool)
    fresh[np.unique(nodes, return_index=True)[1]] = True
    if not (known & fresh).all():
        index = int((known & fresh).argmin())
        fault = "appears twice" if known[index] else f"is not one of {first} to {first + size - 1}"
        raise text.error(f"node {nodes[index]:.15g} {fault}", section.line_of(begin + index))
    return nodes.astype(np.intp) - first, _OPEN_PATH not in text.content[: section.start]


def _bare_list(text: Text) -> Section:
    if not text.content.lstrip()[:1].isdigit():
        raise text.error("expected a TSPLIB tour, a JSON result or a list of numbers")
    return Section(replace(text, content=text.content.replace(",", " ")), 0, len(text.content), 1)
