"""The page's folder: a stored format, and a change that is saved whole or not at all."""

import errno
import itertools
import json
import os
import re
import shutil
import stat
from pathlib import Path

import pytest
from attrs import evolve

import planner
from planner.app.shift import Shift
from planner.app.solving.solver import Solver
from planner.app.workspace import MOST_UNDONE, Workspace
from planner.domain.advice import Cure, Reason
from planner.domain.language import load_language
from tests.app.support import depot, until
from tests.support.machine import ROOT


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def reopened(folder):
    workspace = Workspace(folder)
    workspace.close()
    return workspace


def test_the_command_line_reads_the_files(api, load, folder, cli):
    load()
    api.plan()
    api.do("tick", number=2)
    now = json.loads((folder / "shift.json").read_text())["now"]
    files = folder / now["yard"], folder / now["result"]
    assert cli("check", *files).code == 0
    later = json.loads(cli("advance", *files, "--visits", now["done"]).out)
    assert later == api.get("/download/yard.json").json()


def test_a_folder_of_version_1_opens_whole(folder):
    shutil.copytree(ROOT / "tests/fixtures/shift-folder-1", folder)
    workspace = Workspace(folder)
    shift = workspace.shift
    result = shift.answer.result
    assert (result.status, result.reason.cuts) == ("infeasible", ("pair",))
    assert (shift.earlier.done, shift.listed) == (2, shift.earlier)
    assert workspace.folder.index.reading.columns == {"wagons": {"Wagen": "wagon"}}
    workspace.redo(workspace.revision)
    assert workspace.shift.present == result.cures[0].yard
    while workspace.folder.index.undo:
        workspace.undo(workspace.revision)
    workspace.close()
    assert workspace.shift.present == depot()


def test_a_reason_and_its_cures_survive_a_restart(folder):
    yard = depot(max_pull=1)
    cures = [Cure("lift the limit", depot()), "only words"]
    result = planner.Result(
        status="infeasible", backend="x", reason=Reason("why", ["pair"], ["B"]), cures=cures
    )
    workspace = Workspace(folder)
    workspace.open(0, Shift.of(yard).planned(result))
    workspace.close()
    result = reopened(folder).shift.answer.result
    assert (result.reason, result.reason.cuts, result.reason.tracks) == ("why", ("pair",), ("B",))
    assert (list(result.cures), result.cures[0].yard) == (cures, depot())


def test_the_best_plan_of_a_solve_that_was_killed_comes_back(api, load, server, folder, tmp_path):
    load(planner.generate(shift=True, wagons=100, max_pull=15))
    api.do("plan", seconds=300)
    until(lambda: server.workspace.solve.best)
    with server.workspace.lock:
        shown = server.workspace.solve.best.plan.visits
        shutil.copytree(folder, tmp_path / "copy")
    assert reopened(tmp_path / "copy").shift.plan.visits == shown
    api.do("cancel")
    assert "best" not in json.loads((folder / "shift.json").read_text())


@pytest.mark.parametrize("failing_write", [0, 1])
def test_a_full_disk_leaves_the_old_shift(api, load, folder, monkeypatch, failing_write):
    load()
    before, state, writes = contents(folder), api.state(), iter(range(9))

    def fsync(file):
        if not stat.S_ISDIR(os.fstat(file).st_mode) and next(writes) == failing_write:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    edit = {"revision": state["revision"], "edit": {"edit": "fix", "cuts": ["w11"]}}
    answer = api.post("/api/edit?lang=ru", json=edit)
    assert (answer.status_code, answer.json()["faults"][0][:18]) == (507, "На диске нет места")
    assert (contents(folder), api.state()) == (before, state)
    assert api.post("/api/edit", json=edit).status_code == 200


def test_a_read_only_disk_leaves_the_old_shift(api, load, folder, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    load()
    before, state = contents(folder), api.state()
    with monkeypatch.context() as patch:
        for call in ("touch", "unlink", "replace"):
            patch.setattr(Path, call, refuse)
        answer = api.send_command("edit", edit={"edit": "fix", "cuts": ["w11"]})
    assert answer.status_code == 507
    assert "The shift is as it was" in answer.json()["faults"][0]
    assert "read-only" in answer.json()["faults"][0]
    assert (contents(folder), api.state()) == (before, state)


def test_a_file_that_a_scanner_holds_is_saved_a_moment_later(api, load, folder, monkeypatch):
    replace, tries = Path.replace, itertools.count(1)

    def held(draft, target):
        if next(tries) % 3:
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        return replace(draft, target)

    load()
    monkeypatch.setattr(Path, "replace", held)
    revision = api.edit("fix", cuts=["w11"])["revision"]
    assert json.loads((folder / "shift.json").read_text())["revision"] == revision


def test_a_failure_in_a_folder_of_version_1_is_still_one(folder):
    folder.mkdir()
    failed = planner.Cut("x", ["1"], marks={"1": {"Неисправность": "ось"}}, fixed=True)
    planner.write_yard(yard := depot(stock={"A": [failed]}, trains=[]), folder / "yard-000001.json")
    (folder / "shift.json").write_text('{"version": 1, "now": {"yard": "yard-000001.json"}}')
    shift = reopened(folder).shift
    assert (shift.present, shift.facts.defects["1"].immobile) == (yard, True)


def test_a_list_that_is_downloaded_in_mid_shift_marks_what_is_done(api, load):
    load()
    api.plan()
    api.do("tick", number=2)
    for ending in ("txt", "csv", "html"):
        assert len(re.findall("✓ +[0-9]", api.get(f"/download/list.{ending}").text)) == 2


def test_a_solve_that_cannot_start_on_a_full_disk_says_so(folder, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Solver, "_ask", no_room)
    workspace = Workspace(folder)
    workspace.open(0, shift := Shift.of(depot()))
    workspace.plan(workspace.revision, seconds=1, keep=True, lang="ru")
    until(lambda: workspace.solve is None)
    workspace.close()
    assert "нет места" in load_language("ru").of(workspace.notice)
    assert workspace.shift is shift


def test_old_files_go_and_the_users_own_stay(folder):
    folder.mkdir()
    (folder / "yard.json").write_text("mine")
    workspace = Workspace(folder)
    for number in range(MOST_UNDONE + 5):
        workspace.open(number, Shift.of(depot(name=str(number))))
    workspace.close()
    assert len(list(folder.glob("yard-*.json"))) == MOST_UNDONE + 1
    assert (folder / "yard.json").read_text() == "mine"


def test_a_second_page_cannot_have_the_folder(server, folder, cli):
    ran = cli("app", folder, "--port", 0, "--no-browser")
    assert (ran.code, "has this folder open" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("index", "cause"),
    [
        ('{"version": 3}', "version 3 is newer"),
        ('{"version": 1, "now": {"yard": "../yard-000001.json"}}', "now.yard"),
        ('{"version": 1, "now": {"yard": "yard-000009.json"}}', "cannot be read"),
        ('{"version": 1, "tracks": []}', "this is a yard"),
        ('{"version": 1, "now', "not valid JSON"),
    ],
)
def test_a_folder_that_cannot_be_read_is_left_as_it_is(folder, cli, index, cause):
    folder.mkdir()
    Path(folder, "shift.json").write_text(index)
    ran = cli("app", folder, "--port", 0, "--no-browser")
    assert (ran.code, cause in ran.err) == (2, True), ran.err
    assert Path(folder, "shift.json").read_text() == index


def test_a_visit_that_an_edit_has_made_impossible_is_not_ticked(api, load):
    load(evolve(depot(), max_pull=2))
    first = api.plan()["list"]["lines"][0]["track"]
    api.edit("arrive", track=first, numbers="31")
    answer = api.send_command("tick", number=1)
    assert answer.status_code == 422
    assert answer.json()["faults"][0].startswith("Visit 1 cannot be made")
