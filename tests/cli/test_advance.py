import json
import re
import shlex

import openpyxl
import pytest
from attrs import astuple, evolve

import planner


@pytest.fixture(autouse=True)
def _shift(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("template", "book.xlsx", "--shift")
    cli("solve", "book.xlsx", "--backend", "greedy", "-o", "result.json")


def run(cli, line):
    return cli(*line.split())


@pytest.mark.parametrize("name", ["later.json", "later.xlsx"])
def test_the_old_result_is_a_start_on_the_snapshot(cli, name):
    assert run(cli, f"advance book.xlsx result.json --visits 5 --lang ru -o {name}").code == 0
    ran = run(cli, f"solve {name} --start result.json --backend greedy --time-limit 0 --json")
    old = planner.read_result("result.json").to_dict()
    assert json.loads(ran.out)["visits"] == old["visits"][5:]
    assert ("goes on after visit 5" in ran.err, "warning" in ran.err) == (True, False)


def test_wagons_arrive_in_the_workbook(cli):
    run(cli, "advance book.xlsx result.json --visits 1 -o later.xlsx")
    book = openpyxl.load_workbook("later.xlsx")
    for track in "123":
        book["Wagons"].append([track, 0, f"new {track}"])
    book.save("later.xlsx")
    ran = run(cli, "solve later.xlsx --start result.json --backend greedy -o new.json")
    assert (ran.code, "warning: the start no longer fits" in ran.err) == (0, True)
    assert run(cli, "check later.xlsx new.json").code == 0


def test_typed_work_is_not_overwritten(cli, tmp_path):
    cli("template", mine := tmp_path / "mine.xlsx")
    before, line = mine.read_bytes(), "advance book.xlsx result.json --visits 1 -o"
    assert "--force" in run(cli, f"{line} mine.xlsx").err
    assert mine.read_bytes() == before
    assert "replace an input" in run(cli, f"{line} book.xlsx --force").err
    assert "must end in .xlsx" in run(cli, f"{line} later.ods").err
    assert run(cli, f"{line} mine.xlsx --force").code == 0


def test_every_step_takes_the_options_of_the_import(cli):
    options = "--put-back --train-order 3503"
    assert run(cli, f"solve book.xlsx --backend greedy -o own.json {options}").code == 0
    for command in ("check", "advance --visits 2", "report -o plan.txt"):
        line = f"{command} book.xlsx own.json"
        assert run(cli, line).code == 2
        assert run(cli, f"{line} {options}").code == 0


def test_a_yard_file_takes_none(cli, steelworks_path):
    ran = cli("solve", steelworks_path, "--max-pull", 3)
    assert (ran.code, "only a workbook takes --max-pull" in ran.err) == (2, True)


def test_unfitting_trips_are_refused_with_the_way_out(cli, steelworks_path):
    run(cli, "template plain.xlsx")
    run(cli, "solve plain.xlsx --backend greedy -o trips.json")
    ran = cli("solve", steelworks_path, "--start", "trips.json", "--backend", "greedy")
    assert ran.code == 2
    assert "trips.json: the plan does not fit the yard" in ran.err
    assert "--working free" in ran.err


@pytest.mark.parametrize(
    ("options", "timing"),
    [("", (5, 3, 1, 0.05)), ("--speed 10", (10, 3, 1, 0.05)), ("--wagon-minutes 0", (5, 3, 1, 0))],
)
def test_a_start_brings_its_timing_and_options_override_it(cli, options, timing):
    run(cli, "solve book.xlsx --backend greedy --speed 5 --coupling-minutes 3 -o slow.json")
    run(cli, f"solve book.xlsx --backend greedy --start slow.json -o new.json {options}")
    assert astuple(planner.read_result("new.json").timing) == timing


@pytest.mark.parametrize(("lang", "word"), [("en", "Couple"), ("ru", "Прицепить")])
@pytest.mark.parametrize("line", ["advance book.xlsx result.json --visits 4 -o", "template"])
def test_following_the_hints_gives_a_list_to_print(cli, tmp_path, line, lang, word):
    hints = cli(*line.split(), "my yard.xlsx", "--lang", lang).err
    solve, report = map(shlex.split, re.findall(r": planner (.*)", hints))
    assert (cli(*solve, "--backend", "greedy").code, cli(*report).code) == (0, 0)
    assert word in (tmp_path / "my yard-plan.html").read_text(encoding="utf-8")
    assert ("run" in hints) == (lang == "en")


def test_the_hint_does_not_replace_the_old_result(cli, tmp_path):
    (tmp_path / "result.json").rename("later-result.json")
    ran = run(cli, "advance book.xlsx later-result.json --visits 4 -o later.xlsx")
    assert "--time-limit 5 --start later-result.json --keep -o later-new-result.json" in ran.err


@pytest.mark.parametrize(
    ("lang", "phrases"),
    [
        ("en", ["warning: the start no longer fits", "holds wagon 7000000"]),
        ("ru", ["внимание: прежний план больше не подходит", "— вагон №\u00a07000000"]),
    ],
)
def test_the_warning_after_an_arrival_names_wagons(cli, lang, phrases):
    run(cli, "advance book.xlsx result.json --visits 1 -o later.xlsx")
    book = openpyxl.load_workbook("later.xlsx")
    for track in "123":
        book["Wagons"].append([track, 0, f"7000000{track}"])
    book.save("later.xlsx")
    ran = run(cli, f"solve later.xlsx --start result.json --backend greedy --lang {lang}")
    warning = ran.err.splitlines()[-1]
    assert [phrase for phrase in phrases if phrase not in warning] == []
    assert (len(re.findall(r"\d{8}", warning)) >= 2, "/" in warning) == (True, False)


@pytest.mark.parametrize(("options", "began"), [("", 480), ("--start 23.55", 1435)])
def test_the_hint_gives_the_present_time(cli, tmp_path, options, began):
    if options:
        # Only a yard with no start of its own takes one from the command.
        planner.write_tables(evolve(planner.read_yard("book.xlsx"), start=None), "book.xlsx")
        run(cli, "solve book.xlsx --backend greedy -o result.json")
    yard, result = planner.read_yard("book.xlsx"), planner.read_result("result.json")
    gone = planner.check(yard, result).times().after_visits[6]
    hours, minutes = divmod(int(began + gone + 0.5), 60)
    now = f"{hours % 24:02}:{minutes:02}"
    hints = run(cli, f"advance book.xlsx result.json --visits 6 -o later.json {options}").err
    assert f"By the plan it is now {now}," in hints
    solve, report = map(shlex.split, re.findall(r": planner (.*)", hints))
    assert cli(*solve, "--backend", "greedy").code == 0
    assert cli(*report[:-1], "list.txt").code == 0
    assert f"{now} to " in (tmp_path / "list.txt").read_text(encoding="utf-8")


def test_keep_needs_a_start(cli):
    ran = run(cli, "solve book.xlsx --backend greedy --keep")
    assert (ran.code, "give it with --start" in ran.err) == (2, True)
