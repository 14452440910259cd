import runpy
from collections import Counter
from pathlib import Path


def test_a_short_run_of_the_function_fuzzer_finds_no_fault():
    try_one = runpy.run_path(str(Path(__file__).with_name("fuzz_functions.py")))["try_one"]
    outcomes = Counter(map(try_one, range(400)))
    assert min(outcomes[f"try_{name}"] for name in ("solve", "improve", "construct", "bound")) > 10
