"""The examples on the pages of a manual."""

import re
import shlex
import shutil

from planner.backends import registry
from tests.support.machine import program

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def examples(page):
    """Python blocks, and the planner's lines in shell blocks, in order."""
    for language, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            yield language, body
        elif language == "sh":
            lines = body.replace("\\\n", " ").splitlines()
            # The page runs until it is stopped, so tests of its own start it.
            yield from ((language, own) for own in lines if re.match(r"planner (?!app\b)", own))


def run_examples(page, files, tmp_path, monkeypatch, cli):
    """`files` is the folder that the page knows as `examples`."""
    if page.name in ("minizinc.md", "constraints.md"):
        program("minizinc")
    shutil.copytree(files, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_listings", dict(registry._listings))
    names = {"__name__": "__main__"}
    for language, example in examples(page):
        if language == "python":
            exec(compile(example, page.name, "exec"), names)
        else:
            ran = cli(*shlex.split(example, comments=True)[1:])
            assert ran.code == 0, f"{example}\n{ran.err}"
