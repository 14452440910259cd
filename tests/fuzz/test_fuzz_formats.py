import itertools
import runpy
from pathlib import Path


def test_a_short_run_of_the_format_fuzzer_finds_no_fault():
    fuzzer = runpy.run_path(str(Path(__file__).with_name("fuzz_formats.py")))
    assert len(list(itertools.islice(fuzzer["trials"](0, slow_seconds=None), 600))) == 600
