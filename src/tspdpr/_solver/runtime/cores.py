"""Find out how many cores this process may use."""

import math
import os
from pathlib import Path

_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")


def usable_cores() -> int:
    """Count the cores. A container with a CPU quota sees all of the host's, but may use fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(cores or 1, cpu_quota(_CGROUPS, _text(_OWN_CGROUPS)))))


def cpu_quota(root: Path, membership: str) -> float:
    """Return the least quota, in cores, of the process's control groups and those above them."""
    quotas = [math.inf]
    for line in membership.splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        for name in Path(group.lstrip("/")), *Path(group.lstrip("/")).parents:
            if controllers:  # version 1
                files = "cpu.cfs_quota_us", "cpu.cfs_period_us"
                words = [_text(root / "cpu" / name / file) for file in files]
            else:
                words = _text(root / name / "cpu.max").split()
            if len(words) == 2 and all(word.isdecimal() and int(word) for word in words):
                quotas.append(int(words[0]) / int(words[1]))
    return min(quotas)


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "replace").strip()
    except OSError:
        return ""
