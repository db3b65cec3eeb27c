import json
import os
import subprocess
import sys

import pytest

import planner
from tests.reports.cases import depot, many_trains, named, shift


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yard, result = depot()
    planner.write_yard(yard, "yard.json")
    planner.write_result(result, "result.json")


@pytest.mark.parametrize("name", ["a.txt", "a.csv", "a.xlsx", "a.html", "A.HTML"])
def test_it_writes_what_the_library_does(cli, tmp_path, name):
    flags = "--lang ru --start 22:10 --speed 7.5 --coupling-minutes 3 --reversal-minutes 0.5"
    ran = cli("report", "yard.json", "result.json", "-o", name, *flags.split(), "--date=1.2.2026")
    assert (ran.code, ran.out, ran.err) == (0, "", f"Записан файл {name}.\n")
    pace = {"start": "22:10", "speed": 7.5, "coupling_minutes": 3, "reversal_minutes": 0.5}
    planner.write_report(*depot(), f"own-{name}", lang="ru", date="2026-02-01", **pace)
    assert (tmp_path / name).read_bytes() == (tmp_path / f"own-{name}").read_bytes()


@pytest.mark.parametrize("case", [depot, shift])
@pytest.mark.parametrize("form", ["short", "detailed"])
def test_either_form_is_written_and_drawn_for_either_way_of_working(cli, tmp_path, case, form):
    yard, result = case()
    planner.write_yard(yard, "yard.json")
    planner.write_result(result, "result.json")
    report = ("report", "yard.json", "result.json", "--form", form, "-o")
    assert cli(*report, "a.txt", "--wagon-minutes", "0.5").code == 0
    planner.write_report(yard, result, "own.txt", form=form, wagon_minutes=0.5)
    assert (tmp_path / "a.txt").read_bytes() == (tmp_path / "own.txt").read_bytes()
    assert cli(*report, "a.svg", "--step", "3").code == 0
    assert (tmp_path / "a.svg").read_text("utf-8") == planner.draw(yard, result, step=3, form=form)


def test_another_process_writes_the_same_page(cli, tmp_path):
    arguments = ("report", "yard.json", "result.json", "-o")
    cli(*arguments, "here.html")
    command = [sys.executable, "-m", "planner", *arguments, "there.html"]
    subprocess.run(command, check=True, env={**os.environ, "PYTHONHASHSEED": "7", "LC_ALL": "C"})
    assert (tmp_path / "here.html").read_bytes() == (tmp_path / "there.html").read_bytes()


def test_it_draws_a_step_or_the_yard_alone(cli, tmp_path):
    assert cli("report", "yard.json", "result.json", "--step", "-1", "-o", "end.svg").code == 0
    assert (tmp_path / "end.svg").read_text("utf-8") == planner.draw(*depot(), step=22)
    assert cli("report", "yard.json", "-o", "yard.svg").code == 0
    assert (tmp_path / "yard.svg").read_text("utf-8") == planner.draw(depot()[0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("result.json -o a.pdf", "a.pdf: a report's name must end in .html, .txt, .csv or .xlsx"),
        ("-o a.txt", "a switch list needs a result"),
        ("result.json -o a.txt --step 3", "name an .svg file"),
        ("result.json -o a.svg --step 99", "the step must be from 0 to 22"),
        ("result.json -o a.txt --lang de", "must be en or ru"),
        ("result.json -o a.txt --start noon", "the start must be a time"),
        ("result.json -o a.txt --form brief", "the form must be short or detailed"),
        ("result.json -o a.txt --wagon-minutes -1", "the minutes for a wagon must not be"),
        ("result.json -o result.json", "would replace an input"),
        ("result.json -o absent/a.txt", "does not exist"),
        ("absent.json -o a.txt", "absent.json: cannot be read"),
    ],
)
def test_bad_usage_is_explained_and_writes_nothing(cli, tmp_path, arguments, message):
    ran = cli("report", "yard.json", *arguments.split())
    assert ran.code == 2
    assert message in ran.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["result.json", "yard.json"]


def test_a_result_with_no_plan_gives_its_reason(cli):
    result = planner.Result(status="infeasible", backend="x", reason="no room")
    planner.write_result(result, "result.json")
    ran = cli("report", "yard.json", "result.json", "-o", "a.txt")
    assert ran.code == 2
    assert "result.json: the result is infeasible, so it has no plan to report: no room" in ran.err


def test_the_result_of_another_yard_is_refused(cli, steelworks_path):
    ran = cli("report", steelworks_path, "result.json", "-o", "a.txt")
    assert ran.code == 2
    assert "belongs to another yard" in ran.err


def test_a_wrong_plan_leaves_the_old_report(cli, tmp_path):
    document = depot()[1].to_dict()
    document["trips"][0]["pulls"] = []
    (tmp_path / "result.json").write_text(json.dumps(document))
    (tmp_path / "a.txt").write_text("old")
    ran = cli("report", "yard.json", "result.json", "-o", "a.txt")
    assert ran.code == 1
    assert "trip 1" in ran.err
    assert (tmp_path / "a.txt").read_text() == "old"


def test_solve_prints_a_long_plan_in_full_unless_it_is_saved(cli):
    planner.write_yard(many_trains(41)[0], "long.json")
    solve = ("solve", "long.json", "--backend", "greedy")
    assert "c41" in cli(*solve).out
    assert "c41" not in cli(*solve, "-o", "saved.json").out


def test_solve_sends_no_control_characters_to_the_terminal(cli):
    planner.write_yard(named("a\x1b[2J\nb")[0], "odd.json")
    out = cli("solve", "odd.json", "--backend", "greedy").out
    assert out.startswith(r"Train a\u001b[2J b on track")
    assert "\x1b" not in out


def test_write_report_names_itself_when_given_a_plan():
    yard, result = depot()
    with pytest.raises(planner.InputError, match="write_report needs the whole Result"):
        planner.write_report(yard, result.plan, "a.txt")
