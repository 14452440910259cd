"""The flags are promised for good: add to these lists, and never take away."""

import inspect
import re
import shlex
from pathlib import Path

import pytest

import tspdpr
from tspdpr._cli.main import build_parser

COMMON = "-h --help --metric --columns --label --decimal --encoding --missing --json -q --quiet"
RESULTS = "-o --output --format --plot"
FLAGS = {
    "solve": f"{COMMON} {RESULTS} --time-limit --kicks --seed --workers --tour --open "
    "--no-closed --closed --start --end --home --one-of "
    "--group --scheduler --streets --legs --bound --gap --flip --move-seams --inner-first --after",
    "construct": f"{COMMON} {RESULTS} --animate --method --relocate --subtour --engine --seed "
    "--legs --max-fragment --superhull-tolerance",
    "compare": f"{COMMON} --method --relocate --optimum --optima",
}
MANUAL = Path(__file__).parents[2] / "docs" / "cli.md"


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text))


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_has_exactly_its_promised_flags_and_all_are_documented(run, command):
    listing = re.findall(r"^  (-.*?)(?:  |$)", run(f"{command} --help").out, re.MULTILINE)
    assert flags_in(" ".join(listing)) == set(FLAGS[command].split())
    assert flags_in(MANUAL.read_text("utf-8")) >= set(FLAGS[command].split())


@pytest.mark.parametrize("command", ["solve", "construct"])
def test_every_keyword_has_a_flag_of_its_name(command):
    keywords = {*inspect.signature(getattr(tspdpr, command)).parameters}
    keywords |= {*inspect.signature(tspdpr.read).parameters}
    for keyword in keywords - {"problem", "source", "progress", "executor"}:
        assert "--" + keyword.replace("_", "-") in FLAGS[command].split()


@pytest.mark.parametrize("command", ["", *FLAGS])
def test_help_has_examples_that_parse(run, command):
    examples = re.findall(r"^  tspdpr (.*)", run(f"{command} --help").out, re.MULTILINE)
    assert len(examples) >= 3
    for example in examples:
        assert build_parser().parse_args(shlex.split(example)).files
