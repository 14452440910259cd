import io
import shutil
from pathlib import Path

import pytest

import tspdpr
from tspdpr._cli.main import main


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_inputs(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).with_name("inputs"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def solve(capsys):
    """Run `tspdpr solve`, expect a status, and return what it printed on either stream."""

    def solve(*words, status=0):
        outcome = main(["solve", *map(str, words)])
        printed = "".join(capsys.readouterr())
        assert outcome == status, printed
        return printed

    return solve


@pytest.fixture
def read():
    def read(content, **options):
        data = content.encode() if isinstance(content, str) else content
        return tspdpr.read(io.BytesIO(data), **options)

    return read


@pytest.fixture
def written():
    def written(problem, order, format):
        tspdpr.write(file := io.BytesIO(), problem, list(order), format=format)
        return file.getvalue()

    return written
