"""Build tspdpr and check it. This needs only Python and a C compiler, and works under build/.

python3 tools/check.py tests            run one check
python3 tools/check.py tests lint       or several
python3 tools/check.py tests -- -k hull what follows -- goes to pytest
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from argparse import Namespace as Options
from collections.abc import Callable
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "check"
EXAMPLE = ROOT / "examples" / "drill_board.csv"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
SANITIZERS = "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
# A performance hint means that a kernel takes the GIL where it should not.
CYTHON_COMPLAINT = re.compile(r"^(performance hint|warning): .*\.p(yx|xd):.*", re.MULTILINE)


def run(*command: object, cwd: Path = ROOT, capture: bool = False, **variables: str) -> str:
    words = [str(word) for word in command]
    print("+", *words, flush=True)
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT} if capture else {}
    done = subprocess.run(words, cwd=cwd, env=inherited | variables, text=True, **output)
    if done.returncode:
        sys.exit(f"{done.stdout or ''}failed: {' '.join(words)}")
    return done.stdout or ""


class Environment:
    """A virtual environment, made if it is not there."""

    def __init__(self, folder: Path, *requirements: object) -> None:
        self.programs = folder / ("Scripts" if os.name == "nt" else "bin")
        self.python = self.programs / "python"
        if not shutil.which(self.programs / "pip"):
            venv.create(folder, with_pip=True, clear=True, symlinks=os.name != "nt")
        self.install(*requirements)

    def install(self, *arguments: object) -> None:
        run(self.python, "-m", "pip", "install", "-q", "--disable-pip-version-check", *arguments)


@cache
def wheel(name: str = "plain", **variables: str) -> Path:
    """Built from the sdist, which shows that the sdist is whole and leaves nothing stale."""
    folder = WORK / name / "dist"
    shutil.rmtree(folder, ignore_errors=True)
    builder = Environment(WORK / name / "venv", "build")
    log = run(builder.python, "-m", "build", "--outdir", folder, ROOT, capture=True, **variables)
    if complaints := [match[0] for match in CYTHON_COMPLAINT.finditer(log)]:
        sys.exit("\n".join(complaints))
    return next(folder.glob("*.whl"))


def installed(name: str, built: Path, extras: str, *pins: str) -> Environment:
    environment = Environment(WORK / name / "venv", f"{built}[{extras}]", *pins)
    # pip leaves a package alone if its version has not changed.
    environment.install("--force-reinstall", "--no-deps", built)
    return environment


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
    """ruff and cython-lint on all code, and mypy on the source"""
    environment = installed("plain", wheel(), "lint,test,vpype")
    kernels = sorted(path for path in (ROOT / "src").rglob("*") if path.suffix in (".pyx", ".pxd"))
    run(environment.programs / "ruff", "check")
    run(environment.programs / "ruff", "format", "--check")
    # It looks for pycodestyle on the PATH.
    search_path = os.pathsep.join([str(environment.programs), os.environ["PATH"]])
    run(environment.programs / "cython-lint", *kernels, PATH=search_path)
    run(environment.programs / "mypy")


def check_install(_: Options) -> None:
    """the main job, from the wheel alone in a clean environment outside the checkout"""
    solve_example_with(wheel())


def check_git(_: Options) -> None:
    """the same, installed from the checkout's git URL"""
    solve_example_with(f"git+{ROOT.as_uri()}")


def solve_example_with(requirement: object) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        program = Environment(folder / "venv", requirement).programs / "tspdpr"
        run(program, "solve", EXAMPLE, "--output", "ordered.csv", cwd=folder)
        run(program, "construct", "ordered.csv", cwd=folder)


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
    "git": check_git,
    "bounds": check_bounds,
    "sanitizers": check_sanitizers,
    "clang": check_clang,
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
        CHECKS[name](options)
        print(f"passed: {name}", flush=True)


if __name__ == "__main__":
    main()
