"""Split a line of G-code into words, and edit the words of a line."""

from __future__ import annotations

import re
from typing import NamedTuple

MAX_LINE = 4096

_NUMBER = r"[+-]?(?:[0-9]{1,12}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})"
_WORD = re.compile(rf"([A-Z])({_NUMBER})")
_WORDS = re.compile(rf"(?:[A-Z]{_NUMBER})*+")
COMMENT = re.compile(r"\([^)]*\)|;.*")
# Paper tape's leader, DOS's end of file and the byte-order mark count as white space.
_SPACE = dict.fromkeys(map(ord, " \t\r\n\f\0\x1a\ufeff\xa0"))
_MESSAGE = re.compile(r"(?:N[0-9]+)?M(?:11[78]|0?[01])(?![0-9])")
_MACRO = "a macro, a variable or a subroutine; export the program with every move written out"
_REFUSED = {
    r"[#\[<{]|^(?:N[0-9]+)?(?:O[0-9]+[A-Z]{2}|IF|WHILE|GOTO|CALL|REPEAT)": _MACRO,
    r"^/": "a line that the machine may skip (block delete); remove the line or its slash",
    r"\*[0-9]+$": "a line with a checksum; export the program without checksums",
    r"^(?:[A-Z][-+.0-9]+)*[XYZ][-+]?[0-9]+,[0-9]": "a number with a decimal comma; export the "
    "program with decimal points",
}


class Unsafe(ValueError):
    """The program cannot be reordered because of this line. The message describes the line."""


class Block(NamedTuple):
    """The words on one line."""

    g: list[float]
    m: list[float]
    words: dict[str, str]
    """The other words by letter, with their numbers as written."""


def parse(line: str) -> Block | None:
    """Return the words of a line, or None if the line does not consist of words."""
    if "(" in line or ";" in line:
        # Controllers disagree about where a nested comment ends, so its remainder is not skipped.
        line = COMMENT.sub("", line[:MAX_LINE]) + ("" if _is_short(line) else "?")
    code = line.translate(_SPACE).upper()
    if not _WORDS.fullmatch(code):
        for pattern, description in _REFUSED.items():
            if re.search(pattern, code[:MAX_LINE]) and not _MESSAGE.match(code):
                raise Unsafe(description)
        return None
    block = Block([], [], {})
    for letter, number in _WORD.findall(code):
        if letter == "G":
            block.g.append(float(number))
        elif letter == "M":
            block.m.append(float(number))
        elif letter in block.words:
            raise Unsafe(f"a line with two {letter} words; put each command on its own line")
        else:
            block.words[letter] = number
    if {97, 98, 99}.intersection(block.m) or {65, 66, 66.1}.intersection(block.g):
        raise Unsafe(_MACRO)
    return block


def _is_short(line: str) -> bool:
    return len(line) <= MAX_LINE or line.lstrip().startswith(";")


def comments(line: str) -> str:
    """Return the comments on a line."""
    return " ".join(COMMENT.findall(line[:MAX_LINE].rstrip("\r\n")))


def with_words(line: str, words: dict[str, str], prefix: str = "") -> str:
    """Return the line with these words replaced or added, and `prefix` after its line number."""
    code = COMMENT.sub("", line).translate(_SPACE).upper()
    parts = [letter + number for letter, number in _WORD.findall(code)]
    for letter, number in words.items():
        at = next((at for at, part in enumerate(parts) if part[0] == letter), None)
        if at is None:
            at = next((at for at, part in enumerate(parts) if part[0] in "YZ"), len(parts))
            parts.insert(at, letter + number)
        else:
            parts[at] = letter + number
    parts.insert(code.startswith("N"), prefix)
    return " ".join(filter(None, [*parts, comments(line)]))
