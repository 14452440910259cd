"""Write a file so that it is either complete or untouched."""

import errno
import os
import re
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]

_OPEN_STREAM = re.compile(r"/dev/std(out|err)|/(dev|proc/\w+)/fd/\d+")


def format_of(path: PathLike, formats: Collection[str]) -> str:
    """Return the format that a file's extension names."""
    extension = Path(path).suffix.lower().removeprefix(".")
    if extension not in formats:
        valid = ", ".join(f".{name}" for name in formats)
        raise ValueError(f"{os.fsdecode(path)}: the name must end in one of {valid}")
    return extension


def check_destination(path: PathLike) -> None:
    """Raise the OSError that writing to this path would raise, without changing anything."""
    if not _is_device(path):
        draft, file = _open_draft(path)
        file.close()
        draft.unlink()


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """Open a temporary file, which replaces `path` once it is complete."""
    if _is_device(path):
        with open(path, "ab") as device:
            yield device
        return
    draft, file = _open_draft(path)
    try:
        with file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        target = os.path.realpath(path)
        if os.path.exists(target):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise _about(path, error) from None
    finally:
        draft.unlink(missing_ok=True)


def _is_device(path: PathLike) -> bool:
    """Tell whether a path is a pipe or a device, which must be written to and not replaced."""
    # These lead to an ordinary file when the stream is redirected to one.
    if _OPEN_STREAM.fullmatch(os.path.abspath(path)):
        return os.path.exists(path)
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def _open_draft(path: PathLike) -> tuple[Path, IO[bytes]]:
    target = Path(os.path.realpath(path))
    try:
        if target.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if not target.parent.exists():
            raise OSError(errno.ENOENT, "its folder does not exist")
        if target.exists():  # It may be read-only, or locked by a spreadsheet.
            target.open("ab").close()
        # Unlike tempfile's, this file gets the permissions that any new file would.
        draft = target.with_name(f".tspdpr-{os.urandom(6).hex()}.tmp")
        return draft, draft.open("xb")
    except OSError as error:
        raise _about(path, error) from None


def _about(path: PathLike, error: OSError) -> OSError:
    """Return the same error with the user's path in place of the temporary file's."""
    return OSError(error.errno, error.strerror or str(error), os.fsdecode(path))
