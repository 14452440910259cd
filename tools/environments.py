"""Commands, virtual environments and wheels, for the checks."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "check"
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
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
        # Most of a package's modules are never imported, so compiling them all would waste time.
        flags = "-q", "--disable-pip-version-check", "--no-compile"
        run(self.python, "-m", "pip", "install", *flags, *arguments)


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
