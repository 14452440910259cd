"""Check other platforms from Debian on x86-64. Zig compiles for them, through setup.py."""

import platform
import shlex
import shutil
import subprocess
import sys
from argparse import Namespace as Options
from functools import cache
from pathlib import Path

from environments import PYPROJECT, ROOT, WORK, Environment, run

TOURS = ROOT / "tools" / "tours.py"
BUILD_REQUIREMENTS = PYPROJECT["build-system"]["requires"]


def check_arm64(_: Options) -> None:
    """the same tours, bit for bit, on arm64 Linux (needs Debian and qemu-user)"""
    compare_tours("arm64", "aarch64-linux-gnu", "qemu-aarch64", "-target aarch64-linux-gnu")


def check_i386(_: Options) -> None:
    """the same on 32-bit x86, from a compiler that defaults to the x87"""
    target = "-target x86-linux-gnu -mcpu=i686"
    # NumPy scales the vectors for cosine, and there its last bit differs.
    compare_tours("i386", "i386-linux-gnu", "qemu-i386", target, but=("cosine vectors",))


def check_windows(_: Options) -> None:
    """the C compiles and links for Windows on x86-64 (needs micromamba)"""
    python = conda_prefix("windows", "--platform", "win-64", "--no-deps", "python=3.11")
    linking = f"-L{python / 'libs'} -lpython3"
    cross_build("windows", "-target x86_64-windows-gnu", f"-I{python / 'include'}", linking)


def check_nogil(options: Options) -> None:
    """the tests of threads, the search and its kernels, on free-threaded Python (likewise)"""
    python = conda_prefix("nogil", "python-freethreading", "pip") / "bin" / "python"
    needs = *BUILD_REQUIREMENTS, *PYPROJECT["project"]["dependencies"], "pytest", "hypothesis"
    run(python, "-m", "pip", "install", "-q", "--root-user-action=ignore", *needs)
    package = str(build("nogil", python))
    still_free = "import sys, tspdpr._cli.main; sys.exit(sys._is_gil_enabled())"
    run(python, "-c", still_free, PYTHONPATH=package)
    tests = "tests/package/test_threads_and_leaks.py", "tests/solver", "tests/kernels"
    without_dask = "--ignore=tests/solver/runtime/test_dask.py"
    run(python, "-m", "pytest", *tests, without_dask, *options.pytest, PYTHONPATH=package)


def compare_tours(
    architecture: str, triplet: str, emulator: str, target: str, but: tuple[str, ...] = ()
) -> None:
    need(emulator)
    system = debian_python(architecture)
    headers = next((system / "usr" / "include").glob("python3*"))
    package = cross_build(architecture, target, f"-I{headers} -idirafter {headers.parent}")
    libraries = [system / "usr" / "lib" / triplet / name for name in ("", "blas", "lapack")]
    emulated = emulator, "-L", system, "-E", "LD_LIBRARY_PATH=" + ":".join(map(str, libraries))
    python = system / "usr" / "bin" / headers.name
    theirs = run(*emulated, python, TOURS, capture=True, PYTHONPATH=str(package)).splitlines()
    pairs = [
        pair for pair in zip(native_tours(), theirs, strict=True) if not pair[0].startswith(but)
    ]
    if differing := [f"{a}\n{b}" for a, b in pairs if a != b]:
        sys.exit("\n".join([f"on {platform.machine()}, and on {architecture}:", *differing]))
    print(f"all {len(pairs)} tours are the same")


@cache
def toolchain() -> Environment:
    return Environment(WORK / "cross" / "venv", *BUILD_REQUIREMENTS, "ziglang", "numpy")


@cache
def native_tours() -> list[str]:
    python = toolchain().python
    return run(python, TOURS, capture=True, PYTHONPATH=str(build("native", python))).splitlines()


def build(name: str, python: Path, **variables: str) -> Path:
    """A folder to import the package from. All builds share the generated C."""
    package, objects = WORK / name / "package", WORK / name / "objects"
    shutil.rmtree(package, ignore_errors=True)
    folders = "--build-lib", package, "--build-temp", objects
    run(python, "setup.py", "build", *folders, capture=True, **variables)
    return package


def cross_build(name: str, target: str, includes: str, linking: str = "") -> Path:
    python = toolchain().python
    zig = next(python.parents[1].glob("lib/*/site-packages/ziglang/zig"))
    compiler = f"{shlex.quote(str(zig))} cc {target} {includes}"
    caches = dict.fromkeys(["ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"], str(WORK / "zig"))
    return build(name, python, CC=compiler, LDSHARED=f"{compiler} -shared -s {linking}", **caches)


def debian_python(architecture: str) -> Path:
    """Python, its headers and NumPy, unpacked into a folder and not installed."""
    system, apt = WORK / architecture / "system", WORK / architecture / "apt"
    if system.is_dir():
        return system
    need("apt-get")
    for folder in "lists", "archives":
        (apt / folder / "partial").mkdir(parents=True, exist_ok=True)
    (apt / "status").touch()
    settings = {
        "APT::Architecture": architecture,
        "APT::Architectures": architecture,
        "Dir::State": apt,
        "Dir::State::status": apt / "status",
        "Dir::Cache": apt,
    }
    apt_get = ["apt-get", "-qq", *(f"-o{name}={value}" for name, value in settings.items())]
    run(*apt_get, "update", capture=True)
    wanted = "python3-numpy", "libpython3-dev"
    run(*apt_get, "install", "--download-only", "--no-install-recommends", *wanted, capture=True)
    for archive in sorted((apt / "archives").glob("*.deb")):
        subprocess.run(["dpkg-deb", "--extract", archive, apt / "unpacked"], check=True)
    return (apt / "unpacked").rename(system)


def conda_prefix(name: str, *wanted: str) -> Path:
    prefix = WORK / name / "python"
    if not (prefix / "include").is_dir():
        need("micromamba")
        run("micromamba", "create", "-q", "-y", "-p", prefix, "-c", "conda-forge", *wanted)
    return prefix


def need(program: str) -> None:
    if not shutil.which(program):
        sys.exit(f"this check needs {program} on the PATH")
