"""What the command line says on standard error, and how it exits."""

import argparse
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, NoReturn

from tspdpr._api.presenting import printable
from tspdpr._solver.runtime.workers import ExecutorError

EXPECTED_ERRORS = (ValueError, TypeError, OSError, MemoryError, ImportError, ExecutorError)


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    USAGE = 2
    NO_TOUR = 3
    INTERRUPTED = 130
    BROKEN_PIPE = 141
    TERMINATED = 143


class Terminated(KeyboardInterrupt):
    """Raised on SIGTERM, which job schedulers and containers send in place of Ctrl-C."""


@contextmanager
def terminating_as_interrupt() -> Iterator[None]:
    def terminate(*_: object) -> NoReturn:
        raise Terminated

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


class Parser(argparse.ArgumentParser):
    """A parser whose errors take one line.

    Flags cannot be abbreviated, so that adding one never breaks a script.
    """

    def __init__(self, **options: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **options)

    def error(self, message: str) -> NoReturn:
        say(f"error: {message} (see {self.prog} --help)")
        self.exit(Exit.USAGE)


def say(message: str) -> None:
    if sys.stderr is not None:
        print(f"tspdpr: {printable(message)}", file=sys.stderr)


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    say(f"warning: {message}")


def report_error(error: BaseException, source: str | None = None) -> None:
    """Print what went wrong. `source` names the file, if the command was given several."""
    message = str(error)
    if isinstance(error, OSError) and error.strerror:
        message = (
            error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"
        )
    elif isinstance(error, MemoryError):
        message = message or "out of memory"
    if source is not None and not message.startswith(source):
        message = f"{source}: {message}"
    say(f"error: {message}")
