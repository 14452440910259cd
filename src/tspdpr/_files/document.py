"""A file that is handed back in its own format, with nothing changed but the order."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar, TypeAlias, TypeVar, cast

from tspdpr._api.problem import Problem, reading_of, with_reading
from tspdpr._api.tour import Tour

Span: TypeAlias = tuple[int, int]
Content = TypeVar("Content", str, bytes)


class Document(ABC):
    """What a problem keeps of its file. It must pickle."""

    format: ClassVar[str]
    """Its name in `write`."""

    encoding: str | None
    """None if the format is not text."""

    @abstractmethod
    def reordered(self, order: Sequence[int]) -> bytes:
        """Return the whole file, with the problem's rows in this order."""

    def written(self, problem: Problem, tour: Tour) -> bytes | str:
        """Return the whole file for a tour. Override this if it depends on more than the order."""
        return self.reordered(tour.order.tolist())

    def preferred(self, problem: Problem, tour: Tour) -> Tour:
        """Return what to deliver for a tour whose ends the user left free."""
        return tour

    def summary(self, tour: Tour) -> dict[str, str]:
        """Return lines for the command line's summary."""
        return {}


def splice(content: Content, spans: Sequence[Span], pieces: Sequence[Content]) -> Content:
    """Put a piece in the place of each span. The spans are in order and do not overlap."""
    parts: list[Content] = []
    done = 0
    for (start, stop), piece in zip(spans, pieces, strict=True):
        parts += [content[done:start], piece]
        done = stop
    parts.append(content[done:])
    return content[:0].join(parts)


def attach(problem: Problem, document: Document) -> Problem:
    """Return a copy of the problem that remembers its file. Call it after `with_reading`."""
    return with_reading(problem, replace(reading_of(problem), document=document))


def document_of(problem: Problem) -> Document | None:
    return cast(Document | None, reading_of(problem).document)
