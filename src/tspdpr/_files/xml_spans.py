"""XML elements with their places in the text, so that they can be moved without being rewritten."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from xml.parsers import expat

from tspdpr._files.document import Span

MAX_DEPTH = 100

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


def find_elements(
    data: bytes, paths: Collection[tuple[str, ...]], encoding: str | None = None
) -> list[Element]:
    """Return the elements at these paths, in order of their starts. Offsets count bytes.

    Entities are refused, as they can expand without bound or name other files.
    """
    parser = expat.ParserCreate(encoding)
    parser.buffer_text = True
    found: list[Element] = []
    stack: list[tuple[tuple[str, ...], Element | None]] = [((), None)]

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(stack) > MAX_DEPTH:
            raise ValueError(f"the XML is nested more than {MAX_DEPTH} deep")
        path, element = (*stack[-1][0], name.rpartition(":")[2]), None
        if path in paths:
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
