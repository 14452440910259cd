"""Find XML elements and their byte offsets, so that they can be moved without being rewritten."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import TypeAlias
from xml.parsers import expat

from tspdpr._files.document import Span
from tspdpr._files.text import Text

MAX_DEPTH = 100
MAX_CHARACTERS = 256 << 20
DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"

Paths: TypeAlias = Collection[tuple[str, ...]] | Callable[[tuple[str, ...]], bool]
"""The paths of the wanted elements, or a function that tells whether a path is wanted."""

_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")


@dataclass(slots=True)
class Element:
    path: tuple[str, ...]
    """The names from the root to here, without their prefixes."""
    attributes: dict[str, str]
    line: int
    start: int
    content_start: int
    stop: int = 0
    text: list[str] = field(default_factory=list)

    @property
    def span(self) -> Span:
        return self.start, self.stop


def parse_xml(text: Text, paths: Paths) -> tuple[bytes, list[Element]]:
    """Return a verbatim text in UTF-8, and the wanted elements with their offsets in that."""
    if len(text.content) > MAX_CHARACTERS:
        raise text.error(f"an XML file may have {MAX_CHARACTERS >> 20} MiB")
    try:
        data = text.content.encode()
    except UnicodeEncodeError:
        raise text.error(f"not valid {text.encoding}; name the encoding (--encoding)") from None
    # XML allows nothing before its declaration, but files often have blank lines there.
    document = data.removeprefix("\ufeff".encode()).lstrip()
    with text.blamed():
        elements = find_elements(document, paths, "utf-8")
    skipped = len(data) - len(document)
    for element in elements if skipped else ():
        element.start += skipped
        element.content_start += skipped
        element.stop += skipped
    return data, elements


def find_elements(data: bytes, paths: Paths, encoding: str | None = None) -> list[Element]:
    """Return the elements at these paths, in order of their starts. Offsets count bytes.

    Entities are refused, as they can expand without bound or name other files.
    """
    is_wanted = paths if callable(paths) else paths.__contains__
    parser = expat.ParserCreate(encoding)
    parser.buffer_text = True
    found: list[Element] = []
    stack: list[tuple[tuple[str, ...], Element | None]] = [((), None)]

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(stack) > MAX_DEPTH:
            raise ValueError(f"the XML is nested more than {MAX_DEPTH} deep")
        path, element = (*stack[-1][0], name.rpartition(":")[2]), None
        if is_wanted(path):
            offset = parser.CurrentByteIndex
            element = Element(
                path, attributes, parser.CurrentLineNumber, offset, _end_of_tag(data, offset)
            )
            found.append(element)
        stack.append((path, element))

    def end(_: str) -> None:
        if element := stack.pop()[1]:
            empty = data.endswith(b"/>", 0, element.content_start)
            element.stop = (
                element.content_start if empty else _end_of_tag(data, parser.CurrentByteIndex)
            )

    def characters(text: str) -> None:
        if element := stack[-1][1]:
            element.text.append(text)

    def doctype(_: str, __: str | None, ___: str | None, has_declarations: bool) -> None:
        if has_declarations:
            raise ValueError("XML entities and other declarations are not read; remove the DOCTYPE")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, doctype
    try:
        parser.Parse(data, True)
    except (expat.ExpatError, LookupError) as error:
        raise ValueError(f"not valid XML: {error}") from None
    return found


def _end_of_tag(data: bytes, offset: int) -> int:
    tag = _TAG.match(data, offset)
    if tag is None:
        raise ValueError("the XML must be in UTF-8")
    return tag.end()
