"""A file that is handed back in its own format, with nothing changed but the order."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import ClassVar, TypeAlias, TypeVar, cast

import numpy as np

from tspdpr._api.problem import Problem, reading_of, with_reading
from tspdpr._api.tour import Tour
from tspdpr._files.options import ReadOptions
from tspdpr._files.text import Text
from tspdpr._kernels.base.arrays import Floats

Span: TypeAlias = tuple[int, int]
Content = TypeVar("Content", str, bytes)

NORMS = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}
"""The metrics of a machine's travel, and the order of each one's vector norm."""


class Document:
    """What a problem keeps of its file, in order to write it back. It must pickle."""

    format: ClassVar[str]
    """The format's name in `write`."""

    encoding: str | None
    """None if the format is not text."""

    @property
    def closed(self) -> bool:
        """Whether the command line looks for a closed tour, unless it is told otherwise."""
        return True

    def written(self, problem: Problem, tour: Tour) -> bytes | str:
        """Return the whole file for a tour. Override this or `reordered`."""
        return self.reordered(tour.order.tolist())

    def reordered(self, order: Sequence[int]) -> bytes:
        """Return the whole file, with the problem's rows in this order."""
        raise NotImplementedError

    def preferred(self, problem: Problem, tour: Tour) -> Tour:
        """Return the tour to deliver in place of one whose ends the user left free."""
        return tour

    def summary(self, tour: Tour) -> dict[str, str]:
        """Return lines for the command line's summary."""
        return {}

    def cuts(self) -> list[Floats] | None:
        """Return the polylines to draw, if the problem holds only a part of their shape."""
        return None

    def earlier_tour(self, read: Callable[[Problem], Tour]) -> Tour | None:
        """Return a tour that was saved when this file was read as another problem, if it was.

        `read` reads the saved tour as a tour of a given problem.
        """
        return None

    @staticmethod
    def in_file_order(tour: Tour, length: float) -> Tour:
        """Return the file's own order, which has this length, with the tour's other details."""
        is_worse = tour.stop_reason == "optimal" and length > tour.length * (1 + 1e-12)
        return replace(
            tour,
            order=np.arange(len(tour)),
            length=length,
            method="file",
            stop_reason="converged" if is_worse else tour.stop_reason,
            flipped=None if tour.flipped is None else np.zeros_like(tour.flipped),
        )


def machine_metric(text: Text, options: ReadOptions, title: str) -> str:
    """Return the metric for a machine's program, after checking the options that it was given."""
    if options.columns is not None or options.roles:
        raise text.error(f"{title} has no columns to choose; its work is grouped by tool")
    metric = (options.metric or "euclidean").lower()
    if metric not in NORMS:
        raise text.error(f"the metric of {title} must be one of {', '.join(NORMS)}")
    return metric


def split_lines(content: str) -> list[str]:
    """Return the lines with their own line ends."""
    return re.findall(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", content)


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
