"""Load the content of a path or an open file, and unpack it if it is gzipped."""

import gzip
import io
import os
import zlib
from typing import IO, TypeAlias

from tspdpr._api.memory import check_fits

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_MIB = 1 << 20
# Real coordinates compress about tenfold at best, and a decompression bomb a thousandfold.
GZIP_MAX_RATIO = 100
GZIP_ALWAYS_ALLOWED = 32 * _MIB
GZIP_NEVER_ALLOWED = 1024 * _MIB


def load(source: Source) -> tuple[str, bytes | str]:
    """Return a name for the source, to use in messages, and all that it holds."""
    content: bytes | str
    if isinstance(source, str | os.PathLike):
        name = os.fsdecode(source)
        with open(source, "rb") as file:
            # A text is held both as bytes and decoded, and then comes the problem itself.
            size = os.fstat(file.fileno()).st_size
            check_fits(3 * size, f"reading {name}", "split it, or use a larger machine")
            content = file.read()
    elif hasattr(source, "read"):
        given = getattr(source, "name", None)
        name = given if isinstance(given, str) and given else "<input>"
        content = source.read()
    else:
        raise TypeError(f"expected a path or an open file, not {type(source).__name__}")
    if isinstance(content, bytes) and content.startswith(b"\x1f\x8b"):
        content = _gunzip(name, content)
    return name, content


def stem(name: str) -> str | None:
    """Return a file's name without folder and extensions, or None for an unnamed stream."""
    if name.startswith("<"):
        return None
    base, extension = os.path.splitext(os.path.basename(name))
    return os.path.splitext(base)[0] if extension.lower() == ".gz" else base


def unpacked_limit(packed_size: int) -> int:
    """Return the number of bytes to which a compressed file of this size may expand."""
    return min(max(GZIP_MAX_RATIO * packed_size, GZIP_ALWAYS_ALLOWED), GZIP_NEVER_ALLOWED)


def _gunzip(name: str, packed: bytes) -> bytes:
    limit = unpacked_limit(len(packed))
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
            # Seeking unpacks without keeping anything, so a bomb is refused in little memory.
            size = file.seek(limit + 1)
            if size > limit:
                raise ValueError(
                    f"{name}: expands past {limit // _MIB} MiB, the limit for a gzip file of "
                    "this size; if you trust it, unpack it first"
                )
            file.seek(0)
            return file.read(size)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"{name}: damaged gzip file ({error})") from None
