"""The sets of a generalised TSP, as GTSPLIB adds them to TSPLIB's format."""

import numpy as np

from tspdpr._files.text import excerpt
from tspdpr._files.tsplib.syntax import Document

SETS_SECTION = "GTSP_SET_SECTION"
SET_TYPES = ("GTSP", "AGTSP")


def read_sets(document: Document, size: int, labels: list[str] | None) -> list[int] | None:
    """Return the number of each row's set, or None if the file is not a generalised TSP.

    The section lists each set as its number, its nodes and -1.
    """
    kind, count = document.fields.get("TYPE"), document.fields.get("GTSP_SETS")
    if not (SETS_SECTION in document.sections or count or (kind and kind.word in SET_TYPES)):
        return None
    section, error = document.section(SETS_SECTION), document.text.error
    nodes = map(float, labels) if labels else range(1, size + 1)
    row_of = {node: row for row, node in enumerate(nodes)}
    sets: list[int | None] = [None] * size
    seen, current, members = set(), None, 0
    for at, number in enumerate(section.numbers().tolist()):
        fault = None
        if current is None:
            if number in seen or number < 0 or not number.is_integer():
                fault = f"{number:.15g} is not the number of a new set"
            current, members = int(number), 0
            seen.add(current)
        elif number == -1:
            fault, current = None if members else f"set {current} has no nodes", None
        elif number not in row_of:
            fault = f"set {current} has node {number:.15g}, which is not in the problem"
        elif (other := sets[row_of[number]]) is not None:
            fault = f"node {number:.15g} is in set {other} and again in set {current}"
        else:
            sets[row_of[number]], members = current, members + 1
        if fault:
            raise error(fault, section.line_of(at))
    if current is not None:
        raise error(f"set {current} does not end with -1", section.line_of(np.iinfo(np.int32).max))
    if None in sets:
        raise error(f"node {list(row_of)[sets.index(None)]:.15g} is in no set", section.line)
    if count and count.word != str(len(seen)):
        raise error(f"GTSP_SETS is {excerpt(count.value)}, but there are {len(seen)}", count.line)
    return [number for number in sets if number is not None]
