"""Runs the examples of each release's manual.

A release's folder `manual` has the Python and shell blocks of each page, and its `examples`.
"""

from pathlib import Path

import pytest

from tests.support.machine import ROOT
from tests.support.manual import examples, run_examples

RELEASED = sorted(Path(__file__).parent.glob("*/manual/*.md"))


def content(page, files):
    """All that the run of a page depends on. `compare` reads every yard file in the folder."""
    text = page.read_text("utf-8")
    used = (file for file in files.iterdir() if file.name in text or file.suffix == ".json")
    return tuple(examples(page)), frozenset((file.name, file.read_bytes()) for file in used)


def distinct_pages():
    """A page is left out while today's manual, or another release's, runs the very same."""
    pages = {content(page, page.parent / "examples"): page for page in RELEASED}
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        pages.pop(content(page, ROOT / "examples"), None)
    return list(pages.values())


def test_every_release_has_its_manual():
    releases = {path.parent for path in Path(__file__).parent.glob("*/names.json")}
    assert releases <= {page.parents[1] for page in RELEASED if any(examples(page))}


@pytest.mark.parametrize("page", distinct_pages(), ids=lambda p: f"{p.parents[1].name}/{p.name}")
def test_the_examples_of_a_release_run(page, tmp_path, monkeypatch, cli):
    run_examples(page, page.parent / "examples", tmp_path, monkeypatch, cli)
