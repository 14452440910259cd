"""A tour in TSPLIB's format, or as a bare list of numbers."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.presenting import printable
from tspdpr._api.problem import Problem, stop_count
from tspdpr._api.tour import Tour, origin_of
from tspdpr._files.reading import reading_of
from tspdpr._files.text import Text
from tspdpr._files.tsplib.syntax import Section, is_tsplib, parse

# The format has no word for a path, so a comment carries it.
_OPEN_PATH = "COMMENT : Open path"
# Nor has it one for the strokes that run from their ends.
_FLIPPED = "COMMENT : Flipped strokes"
# Or for the vertex at which each path is entered. These are listed in the order of the tour.
_ENTRIES = "COMMENT : Entry vertices"
_NUMBERS_A_LINE = 12


def node_numbers(problem: Problem) -> NDArray[np.int64] | None:
    """Each row's number in a TSPLIB file that does not count from 1, if a tour can list them."""
    if not (problem.labels and reading_of(problem).numbers_nodes):
        return None
    usable = all(label.isdecimal() and len(label) < 16 for label in problem.labels)
    return np.array(problem.labels).astype(np.int64) if usable else None


def to_tsplib(problem: Problem, tour: Tour) -> str:
    nodes, solved = node_numbers(problem), origin_of(tour).solved_length
    flipped = [] if tour.flipped is None else (tour.order[tour.flipped] + 1).tolist()
    lines = [
        f"NAME : {printable(problem.name or 'unnamed')}.tour",
        f"COMMENT : Length = {tour.length:.15g} ({problem.metric}, {printable(tour.method)})",
        *([] if solved is None else [f"COMMENT : Solved on other costs, at {solved:.15g}"]),
        *([] if tour.closed else [_OPEN_PATH]),
        *_comments(_FLIPPED, flipped),
        *_comments(_ENTRIES, [] if tour.entry is None else tour.entry.tolist()),
        "TYPE : TOUR",
        f"DIMENSION : {len(tour)}",
        "TOUR_SECTION",
        *map(str, (tour.order + 1 if nodes is None else nodes[tour.order]).tolist()),
        "-1",
        "EOF\n",
    ]
    return "\n".join(lines)


def _comments(heading: str, numbers: list[int]) -> list[str]:
    return [
        " ".join([heading, *map(str, numbers[begin : begin + _NUMBERS_A_LINE])])
        for begin in range(0, len(numbers), _NUMBERS_A_LINE)
    ]


def from_tsplib(text: Text, problem: Problem) -> tuple[NDArray[np.intp], bool]:
    """Return the rows of a tour, and whether it is closed."""
    size, count = len(problem), stop_count(problem)
    document = parse(text) if is_tsplib(text) else None
    section = document.section("TOUR_SECTION") if document else _bare_list(text)
    numbers = section.numbers()

    begin, end = 0, len(numbers)
    if len(terminators := np.flatnonzero(numbers == -1)):
        end = int(terminators[0])
        if len(further := np.flatnonzero(numbers[end:] != -1)):
            raise text.error("a second tour starts here", section.line_of(end + int(further[0])))
    if end == count + 1:
        if count and numbers[0] == numbers[end - 1]:  # The way home is written out.
            end -= 1
        elif document is None and numbers[0] == count:  # Concorde starts with the count.
            begin = 1
    nodes = numbers[begin:end]
    if document and (dimension := document.dimension()) is not None:
        document.check_count(section, len(nodes), dimension, "nodes")
    if len(nodes) != count:
        sets = "" if count == size else " sets"
        raise text.error(f"the tour has {len(nodes)} nodes, but the problem has {count}{sets}")

    closed = _OPEN_PATH not in text.content[: section.start]
    # Programs that ignore a file's own numbers count its rows: from 0 in a bare list, else from 1.
    own = node_numbers(problem)
    if own is not None and (document or own.max() >= size):
        rows = np.argsort(own)
        if np.count_nonzero(np.isin(own, nodes)) == count:
            return rows[np.searchsorted(own, nodes, sorter=rows)], closed

    first = 0 if (nodes == 0).any() and not (nodes == size).any() else 1
    known = (nodes >= first) & (nodes < first + size) & (nodes == np.floor(nodes))
    fresh = np.zeros(count, dtype=bool)
    fresh[np.unique(nodes, return_index=True)[1]] = True
    if not (known & fresh).all():
        index = int((known & fresh).argmin())
        fault = "appears twice" if known[index] else f"is not one of {first} to {first + size - 1}"
        if own is not None and nodes.max() > size:
            strays = ~np.isin(nodes, own)
            index = int(strays.argmax() if strays.any() else fresh.argmin())
            fault = "is not in the problem" if strays.any() else "appears twice"
        raise text.error(f"node {nodes[index]:.15g} {fault}", section.line_of(begin + index))
    return nodes.astype(np.intp) - first, closed


def flipped_rows(text: Text, size: int) -> NDArray[np.bool_]:
    """For each row, whether the comments call it flipped."""
    flipped = np.zeros(size, np.bool_)
    for listed in re.findall(rf"^{_FLIPPED}(.*)", text.content, re.MULTILINE):
        for word in listed.split():
            if not (re.fullmatch("[0-9]{1,10}", word) and 1 <= int(word) <= size):
                raise text.error(f"the flipped stroke {word:.20} is not one of 1 to {size}")
            flipped[int(word) - 1] = True
    return flipped


def entry_vertices(text: Text) -> list[int] | None:
    """Return the vertex at which each path is entered, if the comments list them."""
    words = " ".join(re.findall(rf"^{_ENTRIES}(.*)", text.content, re.MULTILINE)).split()
    for word in words:
        if not re.fullmatch("[0-9]{1,10}", word):
            raise text.error(f"the entry vertex {word:.20} is not a number")
    return list(map(int, words)) or None


def _bare_list(text: Text) -> Section:
    if not text.content.lstrip()[:1].isdigit():
        raise text.error(
            "expected a TSPLIB tour, a JSON result, a list of numbers or the rows that write makes"
        )
    return Section(replace(text, content=text.content.replace(",", " ")), 0, len(text.content), 1)
