"""A progress bar that appears only on a terminal, and only once a task has taken a while."""

import sys
import threading
import time
from types import TracebackType
from typing import Self

_DELAY = 0.5
_REFRESH = 0.2


class Activity:
    """Shows a progress bar, which a thread redraws because a kernel returns only when it is done.

    The bar fills as `seconds` pass, or as `fraction` is set. With neither, it shows only the time.
    """

    def __init__(self, description: str, *, quiet: bool, seconds: float | None = None) -> None:
        self.fraction: float | None = None
        self.note = ""
        self.visible = not quiet and sys.stderr is not None and sys.stderr.isatty()
        self._description = description
        self._seconds = seconds
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._draw, daemon=True)

    def __enter__(self) -> Self:
        if self.visible:
            self._thread.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._finished.set()
        if self.visible:
            self._thread.join()

    def _draw(self) -> None:
        started = time.perf_counter()
        if self._finished.wait(_DELAY):
            return
        from tqdm import tqdm

        with tqdm(total=1, bar_format="{desc}", leave=False, dynamic_ncols=True) as bar:
            while True:
                elapsed = time.perf_counter() - started
                done = max(self.fraction or 0, elapsed / self._seconds if self._seconds else 0)
                meter = "{percentage:3.0f}%|{bar}| " if done else ""
                bar.bar_format = f"{self._description} {meter}{elapsed:.0f} s{{desc}}"
                bar.n = min(done, 1)
                bar.set_description_str(self.note and f", {self.note}")
                if self._finished.wait(_REFRESH):
                    return
