"""The packages import each other in one direction only."""

import re
from pathlib import Path

import pytest

import tspdpr

ROOT = Path(tspdpr.__file__).parent
# A package may import only those after it.
LAYERS = ["_cli", "_plots", "_files", "_api", "_tables", "_solver", "_kernels"]


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_a_package_imports_none_above_it(layer):
    above = "|".join(LAYERS[: LAYERS.index(layer)])
    pattern = re.compile(rf"^\s*(?:from|import) tspdpr(?:\.| import )(?:{above})\b", re.MULTILINE)
    modules = list((ROOT / layer).rglob("*.py"))
    assert modules
    assert [path.name for path in modules if pattern.search(path.read_text("utf-8"))] == []
