"""Find JSON values and their offsets, so that they can be moved without being rewritten."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from tspdpr._files.document import Span
from tspdpr._files.text import Text

MAX_DEPTH = 100
MAX_CHARACTERS = 256 << 20

_DECODER = json.JSONDecoder()
# The record separator goes between the texts of a JSON sequence (RFC 7464).
_SPACE = re.compile(r"[ \t\r\n\x1e\x1a\ufeff]*")
_SEPARATOR = re.compile(r"[ \t\r\n]*[,:]?[ \t\r\n]*")
_NO_BRACKET = re.compile(r'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.)*+"?)++', re.DOTALL)


def load_values(text: Text) -> list[tuple[Any, Span]]:
    """Return each top-level value with its span. A JSON sequence has more than one."""
    content = text.content
    if len(content) > MAX_CHARACTERS:
        raise text.error(f"a JSON file may have {MAX_CHARACTERS >> 20} MiB")
    brackets = np.frombuffer(_NO_BRACKET.sub("", content).encode(), np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    if np.cumsum(steps, dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise text.error(f"the JSON is nested more than {MAX_DEPTH} deep")
    values, stop = [], 0
    try:
        while (start := _after(_SPACE, content, stop)) < len(content):
            value, stop = _DECODER.raw_decode(content, start)
            values.append((value, (start, stop)))
    except json.JSONDecodeError as error:
        raise text.error(f"not valid JSON: {error.msg}", error.lineno) from None
    except ValueError:
        raise text.error("the JSON holds an enormous number") from None
    return values


def item_spans(content: str, start: int) -> Iterator[Span]:
    """Yield the span of each item of the array at `start`, or of an object's keys and values."""
    start = _after(_SPACE, content, start + 1)
    while content[start] not in "]}":
        stop = _DECODER.raw_decode(content, start)[1]
        yield start, stop
        start = _after(_SEPARATOR, content, stop)


def member_start(content: str, start: int, key: str) -> int:
    """Return the offset of a key's value in the object at `start`. A repeated key's last counts."""
    spans = list(item_spans(content, start))
    keys = [json.loads(content[slice(*span)]) for span in spans[::2]]
    return dict(zip(keys, spans[1::2], strict=True))[key][0]


def _after(pattern: re.Pattern[str], content: str, start: int) -> int:
    match = pattern.match(content, start)
    return match.end() if match else start
