"""Runs the examples of the README and the manual, and follows their links."""

import json
import re
import subprocess
import sys

import pytest

import planner
from tests.support.machine import ROOT
from tests.support.manual import BLOCK, examples, run_examples

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda p: p.name)
def test_the_examples_run(page, tmp_path, monkeypatch, cli):
    run_examples(page, ROOT / "examples", tmp_path, monkeypatch, cli)


def test_the_sample_result_belongs_to_the_sample_yard():
    blocks = BLOCK.findall((ROOT / "docs" / "library" / "files.md").read_text(encoding="utf-8"))
    yard, result = (json.loads(body) for language, body in blocks if language == "json")
    assert planner.check(planner.yard_from_dict(yard), planner.result_from_dict(result))


def test_both_guides_give_the_same_commands():
    english, russian = (
        [line.replace(" --lang ru", "") for _, line in examples(ROOT / "docs/dispatcher" / name)]
        for name in ("terminal.md", "terminal.ru.md")
    )
    assert english == russian


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_the_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", text):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"({path})" not in readme] == []


@pytest.mark.parametrize(
    "script", sorted((ROOT / "benchmarks").glob("[!_]*.py")), ids=lambda p: p.stem
)
def test_the_benchmarks_start(script):
    command = [sys.executable, "-m", f"benchmarks.{script.stem}", "--help"]
    assert subprocess.run(command, cwd=ROOT, capture_output=True, check=False).returncode == 0
