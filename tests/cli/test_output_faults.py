"""The real command, with output that cannot be written."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import planner
from tests.fixtures import RESULT, YARD, saved

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and limits")


def run(*arguments, before="pass", **streams):
    script = f"import os, resource, planner.cli; {before}; planner.cli.main()"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    return subprocess.run([sys.executable, "-B", "-c", script, *arguments], **streams)


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        yield pipe


def test_an_unwritable_path_is_reported_before_the_solve(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(planner, "solve", lambda *_, **__: pytest.fail("it solved"))
    output = tmp_path / "gone" / "result.json"
    ran = cli("solve", YARD, "-o", output)
    message = f"error: {output}: cannot be written: the folder {output.parent} does not exist\n"
    assert (ran.code, ran.out, ran.err) == (2, "", message)


def test_a_closed_pipe_is_silent_and_the_file_still_gets_the_plan(closed_pipe, tmp_path):
    ran = run("solve", YARD, "--backend=greedy", "-o", tmp_path / "r.json", stdout=closed_pipe)
    assert (ran.returncode, ran.stderr) == (0, b"")
    assert planner.check(planner.read_yard(YARD), planner.read_result(tmp_path / "r.json"))


@pytest.mark.parametrize(
    "arguments",
    [
        ["--help"],
        ["--version"],
        ["schema", "yard"],
        ["generate"],
        ["check", YARD, RESULT],
        ["backends"],
        ["advance", YARD, RESULT, "--visits=1"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_no_command_minds_a_closed_pipe(closed_pipe, arguments):
    ran = run(*arguments, stdout=closed_pipe)
    assert (ran.returncode, b"pipe" in ran.stderr) == (0, False)


def test_a_closed_pipe_leaves_the_verdict_in_the_exit_code(closed_pipe, tmp_path):
    no_plan = saved(tmp_path, YARD, {"max_pull": 1})
    ran = run("solve", no_plan, "--backend=greedy", stdout=closed_pipe)
    assert (ran.returncode, ran.stderr) == (1, b"")


def test_a_file_that_is_a_closed_pipe_fails_silently(closed_pipe):
    ran = run("generate", "-o", "/dev/stdout", stdout=closed_pipe)
    assert (ran.returncode, ran.stderr) == (2, b"")


def test_a_disk_that_fills_midway_keeps_the_old_file_and_still_prints_the_plan(tmp_path):
    output = tmp_path / "r.json"
    output.write_text("old")
    little_room = "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    ran = run("solve", YARD, "--backend=greedy", "--json", "-o", output, before=little_room)
    message = f"error: {output}: cannot be written: file too large\n"
    assert (ran.returncode, ran.stderr.decode()) == (2, message)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    assert b'"target": "ore"' in ran.stdout


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("argument", ["--help", "--version"])
def test_standard_output_on_a_full_disk(argument):
    with Path("/dev/full").open("wb") as full:
        ran = run(argument, stdout=full)
    assert (ran.returncode, ran.stderr.count(b"\n")) == (2, 1)
    assert b"no space left on device" in ran.stderr.lower()


def test_with_nowhere_to_complain_the_exit_code_still_tells(closed_pipe):
    assert run("check", "gone.json", stderr=closed_pipe).returncode == 2
    ran = run("check", "gone.json", preexec_fn=lambda: os.close(2))
    assert (ran.returncode, ran.stdout) == (2, b"")


def test_json_is_utf_8_on_a_terminal_that_is_not():
    ascii_only = {**os.environ, "PYTHONIOENCODING": "ascii"}
    ran = run("solve", YARD, "--backend=greedy", "--json", env=ascii_only)
    assert (ran.returncode, '"Юг"' in ran.stdout.decode()) == (0, True)
