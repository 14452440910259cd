from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from tspdpr._cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A working folder with 60 random points, and five named ones on a line."""
    monkeypatch.chdir(tmp_path)
    np.savetxt("random.csv", np.random.default_rng(1).random((60, 2)), delimiter=",")
    Path("line.csv").write_text("name,x,y,note\nc,2,0,C\na,0,0,A\ne,4,0,E\nb,1,0,B\nd,3,0,D\n")
    return tmp_path


@pytest.fixture
def run(capsys):
    """Run a command line, without the word tspdpr, in this process."""

    def run(command):
        try:
            status = main(command.split())
        except SystemExit as exit:
            status = exit.code
        return Outcome(status, *capsys.readouterr())

    return run
