"""Build tspdpr and check it. This needs only Python and a C compiler, and works under build/.

python3 tools/check.py tests            run one check
python3 tools/check.py tests lint       or several
python3 tools/check.py tests -- -k hull what follows -- goes to pytest
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
from argparse import Namespace as Options
from collections.abc import Callable
from pathlib import Path

import platforms
from environments import PYPROJECT, ROOT, Environment, installed, run, wheel

PROJECT = PYPROJECT["project"]
SANITIZERS = "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"


def run_tests(name: str, built: Path, options: Options, **variables: str) -> None:
    if options.oldest:
        # The newest PyArrow installs beside the oldest NumPy, but cannot be imported there.
        floors = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["parquet"]
        pins = [each.replace(">=", "==") for each in floors]
        environment = installed(f"{name}-oldest", built, "test", *pins)
    else:
        environment = installed(name, built, "test,vpype")
    # A sanitizer's report must reach the terminal before it ends the process.
    run(environment.python, "-m", "pytest", "--capture=sys", *options.pytest, **variables)


def check_tests(options: Options) -> None:
    """the tests, on a wheel built from the sdist"""
    run_tests("plain", wheel(), options)


def check_lint(_: Options) -> None:
    """ruff and cython-lint on all code, mypy on the source, and stubtest on the kernels"""
    environment = installed("plain", wheel(), "lint,test,vpype")
    kernels = sorted(path for path in (ROOT / "src").rglob("*") if path.suffix in (".pyx", ".pxd"))
    run(environment.programs / "ruff", "check")
    run(environment.programs / "ruff", "format", "--check")
    # It looks for pycodestyle on the PATH.
    search_path = os.pathsep.join([str(environment.programs), os.environ["PATH"]])
    run(environment.programs / "cython-lint", *kernels, PATH=search_path)
    run(environment.programs / "mypy")
    stubs = sorted((ROOT / "src").rglob("*.pyi"))
    modules = [".".join(stub.relative_to(ROOT / "src").with_suffix("").parts) for stub in stubs]
    run(environment.python, "-m", "mypy.stubtest", "--concise", *modules)


def check_install(_: Options) -> None:
    """the guide's recipes, from the wheel alone in a clean environment outside the checkout"""
    follow_the_guide(wheel().as_uri(), "")


def check_extras(_: Options) -> None:
    """the same, with every extra"""
    follow_the_guide(wheel().as_uri(), "[all]")


def check_sdist(_: Options) -> None:
    """the same, with every extra, from the sdist"""
    follow_the_guide(next(wheel().parent.glob("*.tar.gz")).as_uri(), "[all]")


def check_git(_: Options) -> None:
    """the same, bare and then with every extra, from the checkout's git URL"""
    # An older pip refuses a git URL with no host.
    follow_the_guide(ROOT.as_uri().replace("file:///", "git+file://localhost/"), "", "[all]")


def follow_the_guide(url: str, *extras: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(ROOT / "examples", folder / "examples")
        for extra in extras:
            started = time.perf_counter()
            # The guide has its readers install vpype's plug-in for DXF themselves.
            plug_ins = ["vpype-dxf"] if extra else []
            environment = Environment(folder / "venv", f"tspdpr{extra} @ {url}", *plug_ins)
            print(f"installed in {time.perf_counter() - started:.0f} s")
            flags = [] if extra else ["--bare"]
            run(environment.python, ROOT / "tools" / "recipes.py", *flags, cwd=folder)


def check_bounds(options: Options) -> None:
    """the tests, with bounds checks and the kernels' assertions"""
    run_tests("bounds", wheel("bounds", TSPDPR_CHECKED="1"), options)


def check_sanitizers(options: Options) -> None:
    """the tests, under AddressSanitizer and UBSan (needs GCC on Linux)"""
    flags = f"{SANITIZERS} -fno-wrapv -fno-omit-frame-pointer"
    runtimes = [
        run("gcc", f"-print-file-name={name}", capture=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    run_tests(
        "sanitizers",
        wheel("sanitizers", CC="gcc", CFLAGS=flags, LDFLAGS=SANITIZERS),
        options,
        LD_PRELOAD=" ".join(runtimes),
        # Python itself frees little at exit; a test of its own looks for leaks.
        ASAN_OPTIONS="detect_leaks=0:allocator_may_return_null=1",
        PYTHONMALLOC="malloc",
    )


def check_clang(options: Options) -> None:
    """the tests, compiled by Clang"""
    run_tests("clang", wheel("clang", CC="clang"), options)


CHECKS: dict[str, Callable[[Options], None]] = {
    "tests": check_tests,
    "lint": check_lint,
    "install": check_install,
    "extras": check_extras,
    "sdist": check_sdist,
    "git": check_git,
    "bounds": check_bounds,
    "sanitizers": check_sanitizers,
    "clang": check_clang,
    "arm64": platforms.check_arm64,
    "i386": platforms.check_i386,
    "windows": platforms.check_windows,
    "nogil": platforms.check_nogil,
}


def main() -> None:
    listing = "\n".join(f"  {name:12}{check.__doc__}" for name, check in CHECKS.items())
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"checks:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("checks", nargs="+", choices=CHECKS, metavar="CHECK")
    parser.add_argument(
        "--oldest", action="store_true", help="test with the oldest dependencies (Python 3.11)"
    )
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    options = parser.parse_args(words[:split], Options(pytest=words[split + 1 :]))
    for name in options.checks:
        started = time.perf_counter()
        CHECKS[name](options)
        print(f"passed: {name}, in {time.perf_counter() - started:.0f} s", flush=True)


if __name__ == "__main__":
    main()
