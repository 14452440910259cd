"""Check the options that several public functions share. Each error names the cause."""

import math
from collections.abc import Collection
from concurrent.futures import Executor
from numbers import Integral, Real
from typing import TypeVar

import numpy as np

from tspdpr._solver.runtime.cores import usable_cores

Choice = TypeVar("Choice")


def check_choice(name: str, value: Choice, valid: Collection[object]) -> Choice:
    if not (value is None or isinstance(value, str)) or value not in valid:
        raise ValueError(f"unknown {name} {value!r}: choose from {', '.join(map(repr, valid))}")
    return value


def check_integer(name: str, value: object, least: int = 0, most: int = 2**63 - 1) -> int:
    # Asking an abstract class takes a microsecond, so plain integers are let through first.
    if type(value) is int and least <= value <= most:
        return value
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    if int(value) > most:
        raise ValueError(f"{name} must be at most {most}, not {value}")
    return int(value)


def check_amount(name: str, value: object) -> float:
    """Return a finite number that is not negative."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    try:
        amount = float(value)
    except OverflowError:
        amount = math.inf
    if not 0 <= amount < math.inf:
        raise ValueError(f"{name} must be finite and not negative, not {value}")
    return amount


def check_seed(seed: object) -> int:
    return check_integer("seed", seed, most=2**64 - 1)


def check_flag(name: str, value: object) -> bool:
    if type(value) is bool:
        return value
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def check_executor(executor: Executor | None) -> Executor | None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    return executor


def check_workers(workers: object) -> int:
    """Return the number of threads to use. It is at most the number of usable cores."""
    count = check_integer("workers", workers, least=-1)
    if count == 0:
        raise ValueError("workers must be positive, or -1 to use every core, not 0")
    if count == 1:
        return 1
    return min(count, usable_cores()) if count > 0 else usable_cores()
