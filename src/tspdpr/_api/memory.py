"""Refuse work that cannot fit in memory.

Linux and macOS grant almost any allocation, and kill the process once it is used.
"""

import math
import os
import re
from pathlib import Path

# Below this many bytes, asking the system would take longer than the work itself.
_SURELY_FITS = 1 << 26
# What a container may use, under versions 2 and 1 of Linux's control groups.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_matrix_fits(count: int, advice: str) -> None:
    check_fits(8 * count**2, f"the distance matrix of {count:,} points", advice)


def check_fits(needed: int, what: str, advice: str) -> None:
    if needed > _SURELY_FITS and needed > (available := available_bytes()):
        raise MemoryError(
            f"{what} needs {needed / 1e9:,.1f} GB of memory, "
            f"but only {available / 1e9:,.1f} GB is available: {advice}"
        )


def available_bytes() -> float:
    """Return the free memory. It is infinite on Windows, which refuses what it cannot provide."""
    limits = [_number_in(path, r"^(\d+)") for path in _CONTAINER_LIMITS]
    limits.append(1024 * _number_in("/proc/meminfo", r"MemAvailable:\s*(\d+) kB"))
    if "SC_PHYS_PAGES" in getattr(os, "sysconf_names", ()):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return min(limits)


def _number_in(path: str, pattern: str) -> float:
    try:
        match = re.search(pattern, Path(path).read_text("ascii"))
    except OSError:
        return math.inf
    return int(match[1]) if match else math.inf
