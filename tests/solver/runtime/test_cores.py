import math

import pytest

from tspdpr._solver.runtime import cores

V1 = {"cpu/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("membership", "files", "quota"),
    [
        ("0::/", {"cpu.max": "150000 100000\n"}, 1.5),
        ("0::/", {"cpu.max": "max 100000\n"}, math.inf),
        ("0::/a/b", {"a/cpu.max": "200000 100000", "a/b/cpu.max": "400000 100000"}, 2),
        ("5:memory:/x\n3:cpu,cpuacct:/docker/x", V1 | {"cpu/cpu.cfs_quota_us": "300000\n"}, 3),
        ("3:cpu,cpuacct:/", V1 | {"cpu/cpu.cfs_quota_us": "-1\n"}, math.inf),
        ("", {}, math.inf),
    ],
)
def test_a_cpu_quota_is_read_from_either_version_of_control_groups(
    tmp_path, membership, files, quota
):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cores.cpu_quota(tmp_path, membership) == quota


@pytest.mark.parametrize(("quota", "usable"), [(0.2, 1), (2.5, 3), (math.inf, 64)])
def test_the_quota_caps_the_hosts_cores(monkeypatch, quota, usable):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(cores, "cpu_quota", lambda *_: quota)
    assert cores.usable_cores() == usable
