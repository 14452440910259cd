"""Decode a file so that it encodes back to exactly the same bytes, for writing it back."""

from __future__ import annotations

import codecs
import re

from tspdpr._files.text import Text

_DECLARED = re.compile(r"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]{1,30})["']""")


def verbatim(text: Text, data: bytes | str) -> Text:
    """Decode `data` again as it was decoded to `text`, but keep its BOM and line ends."""
    if isinstance(data, str):
        declared = _declared_encoding(text)  # The output must use the declared encoding.
        return Text(text.name, data, declared or "utf-8")
    codec = codecs.lookup(text.encoding).name.removesuffix("-sig")
    if codec in ("utf-16", "utf-32"):
        codec += "-be" if data.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)) else "-le"
    declared = _declared_encoding(text) if text.encoding_is_guess else None
    codec = declared or codec
    try:
        content = data.decode(codec, "surrogateescape")
        if content.encode(codec, "surrogateescape") == data:
            return Text(text.name, content, codec, text.encoding_is_guess and not declared)
    except UnicodeError:
        pass
    raise text.error(f"not valid {codec}; name the right encoding (--encoding)")


def _declared_encoding(text: Text) -> str | None:
    """Return the code page that an XML declaration names. Unicode is detected, not trusted."""
    if match := _DECLARED.match(text.content):
        try:
            if "<".encode(match[1]) == b"<" and codecs.lookup(match[1]).name != "utf-8":
                return match[1]
        except (LookupError, ValueError):
            pass
    return None
