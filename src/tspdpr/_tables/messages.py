"""Errors and warnings that say where in a file or a data frame the fault is."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Reporter:
    """Makes errors and warnings that start with a file's name, and a line number if given."""

    name: str

    def error(self, message: str, line: int | None = None) -> ValueError:
        return ValueError(self._placed(message, line))

    def warn(self, message: str, line: int | None = None) -> None:
        """Tell the user about something that was left out or guessed."""
        warnings.warn(self._placed(message, line), stacklevel=2)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Add the file's name to any ValueError that the enclosed code raises."""
        try:
            yield
        except ValueError as error:
            raise self.error(str(error)) from None

    def _placed(self, message: str, line: int | None) -> str:
        return f"{self.name}: {message}" if line is None else f"{self.name}, line {line}: {message}"


class _FrameReporter(Reporter):
    def _placed(self, message: str, line: int | None) -> str:
        return message if line is None else f"row {line}: {message}"


FRAME = _FrameReporter("<frame>")
"""The reporter for a data frame, which has rows in place of lines, and no name."""


def excerpt(text: str) -> str:
    """Quote the start of a cell or a line, for a message."""
    text = text.strip()
    return repr(text if len(text) <= 40 else text[:37] + "...")
