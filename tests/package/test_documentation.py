"""The examples in the docstrings and the manual run, and its links lead somewhere."""

import doctest
import re
import shutil
from pathlib import Path

import pytest

import tspdpr

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


def failures_in(test):
    return doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed


@pytest.mark.parametrize("name", tspdpr.__all__)
def test_a_public_name_has_a_docstring_whose_examples_run(name):
    thing = getattr(tspdpr, name)
    assert thing.__doc__
    names = {"tspdpr": tspdpr, **vars(tspdpr)}
    assert not any(map(failures_in, doctest.DocTestFinder().find(thing, name, globs=names)))


@each_page
def test_the_examples_on_a_page_run(page):
    text = re.sub(r"^```.*", "", page.read_text("utf-8"), flags=re.MULTILINE)
    assert not failures_in(doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0))


@each_page
def test_the_links_on_a_page_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
