"""Decode a file's bytes, whatever their encoding, and iterate over the lines."""

import codecs
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from tspdpr._tables.messages import Reporter, excerpt

__all__ = ["Text", "decode", "excerpt", "mend_strays"]

_BYTE_ORDER_MARKS = (  # UTF-32's come first, because one of them starts like UTF-16's.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19]")
_STRAY_BYTES = re.compile("[\udc80-\udcff]")
_BLOCK = 1 << 16


@dataclass(frozen=True)
class Text(Reporter):
    """A file's content, with every line ending in a bare line feed."""

    content: str
    encoding: str = "utf-8"
    encoding_is_guess: bool = False
    delimiter: str | None = None
    """What separates the cells, if that is already known."""

    def line_at(self, offset: int) -> int:
        """Return the number, from 1, of the line that holds a character."""
        return self.content.count("\n", 0, offset) + 1

    def offset_after(self, line_count: int) -> int:
        """Return the offset of the first character after that many lines."""
        offset = 0
        for _ in range(line_count):
            offset = self.content.find("\n", offset) + 1 or len(self.content)
        return offset

    def end_of_line(self, offset: int) -> int:
        end = self.content.find("\n", offset)
        return len(self.content) if end < 0 else end

    def lines(self, start: int = 0, stop: int | None = None) -> Iterator[str]:
        """Iterate over the lines between two offsets, without copying them all at once."""
        return itertools.chain.from_iterable(map(io.StringIO, self._blocks(start, stop)))

    def bare_lines(self, start: int = 0, stop: int | None = None) -> Iterator[str]:
        """Iterate faster than `lines`. There are no line ends, and some extra blank lines."""
        return itertools.chain.from_iterable(
            block.split("\n") for block in self._blocks(start, stop)
        )

    def _blocks(self, start: int, stop: int | None) -> Iterator[str]:
        stop = len(self.content) if stop is None else stop
        while start < stop:
            end = self.content.find("\n", start + _BLOCK, stop) + 1 or stop
            yield self.content[start:end]
            start = end

    def doubt_encoding(self, labels: Iterable[str] | None) -> None:
        """Warn if the code page was guessed and a label depends on the guess."""
        if self.encoding_is_guess and (
            odd := next(itertools.filterfalse(str.isascii, labels or ()), "")
        ):
            self.warn(f"not UTF-8; if {excerpt(odd)} looks wrong, name the encoding (--encoding)")


def decode(name: str, data: bytes | str, encoding: str | None = None) -> Text:
    """Decode by the given encoding, else a byte-order mark, else UTF-8, else Windows-1252."""
    guessed = False
    if isinstance(data, str):
        content, encoding = data, "utf-8"
    elif encoding := encoding or _marked_encoding(data):
        content = _decode_strictly(name, data, encoding)
    else:
        _refuse_binary(name, data)
        try:
            content, encoding = data.decode("utf-8"), "utf-8"
        except UnicodeDecodeError:
            (content, encoding), guessed = _decode_legacy(data), True
    if "\r" in content:
        content = io.IncrementalNewlineDecoder(None, translate=True).decode(content, final=True)
    # Fixed-width exports pad with NUL, and DOS tools end a file with Ctrl-Z.
    content = content.replace("\0", "").removeprefix("\ufeff").removesuffix("\x1a")
    if not content or content.isspace():
        raise ValueError(f"{name}: the file is empty")
    return Text(name, content, encoding, guessed)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 can be recognised by the NUL byte beside each ASCII character.
    head = data[:1024]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_strictly(name: str, data: bytes, encoding: str) -> str:
    try:
        "?".encode(encoding, "replace")  # Some codecs, such as idna, are not for files.
    except (LookupError, ValueError):
        raise ValueError(
            f"{name}: unknown encoding {encoding!r}; try utf-8, cp1252 or gbk"
        ) from None
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(
            f"{name}, line {line}: not valid {encoding}; name the right encoding (--encoding)"
        ) from None


def _refuse_binary(name: str, data: bytes) -> None:
    head = data[:4096]
    if len(_CONTROL_BYTES.findall(head.replace(b"\0", b""))) > len(head) / 32:
        raise ValueError(f"{name}: not a text file, nor another format that is known")


def _decode_legacy(data: bytes) -> tuple[str, str]:
    """Decode bytes that are not valid UTF-8 and carry no mark."""
    content = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTES.findall(content))
    beyond_ascii = len(content) - len(content.encode("ascii", "ignore"))
    if 2 * strays <= beyond_ascii:  # UTF-8 with a few letters pasted in from an older file
        return mend_strays(content), "utf-8"
    # Both of these encode back to the same bytes, so a wrong guess loses nothing.
    try:
        return data.decode("cp1252"), "cp1252"
    except UnicodeDecodeError:
        return data.decode("latin-1"), "latin-1"


def mend_strays(content: str) -> str:
    """Decode as Windows-1252 the invalid bytes that "surrogateescape" kept."""
    return _STRAY_BYTES.sub(_mend_stray, content)


def _mend_stray(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
