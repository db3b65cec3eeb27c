"""check, generate, import relocation, schema and backends."""

import json

import pytest

import planner
from planner.backends import registry
from planner.backends.greedy import GreedyBackend
from tests.fixtures import INFEASIBLE_RESULT, RESULT, TIMED_RESULT, TIMED_YARD, YARD, saved


@pytest.mark.parametrize(
    ("results", "answer"),
    [
        ([], "The yard is valid: 4 sidings, 11 wagons, 6 cuts, 3 targets, 2 trains."),
        ([RESULT], "The plan keeps every rule and costs 4 drops, 8 wagons, 644 m, as stated."),
        ([INFEASIBLE_RESULT], "The result is infeasible and holds no plan to check."),
    ],
)
def test_check(cli, results, answer):
    ran = cli("check", YARD, *results)
    assert (ran.code, ran.out, ran.err) == (0, answer + "\n", "")


@pytest.mark.parametrize(
    ("changes", "code", "message"),
    [
        ({"trips/2/pulls": []}, 1, "error: trip 3: 'acid' is still blocked by 'logs'"),
        ({"cost/drops": 3}, 1, "error: the stated cost is 3 drops"),
        ({"cost/drops": -3}, 2, "result.json: cost: drops must not be negative"),
        ({"fingerprint": "other"}, 2, "result.json: the result belongs to another yard"),
    ],
)
def test_check_tells_a_wrong_plan_from_bad_input(cli, tmp_path, changes, code, message):
    ran = cli("check", YARD, saved(tmp_path, RESULT, changes))
    assert (ran.code, ran.out) == (code, "")
    assert message in ran.err


def test_check_lists_the_faults_of_a_yard(cli, tmp_path):
    path = saved(tmp_path, YARD, {"max_pull": True, "trains/1/cuts": ["acd"]})
    ran = cli("check", path)
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.splitlines() == [
        f"error: {path}: 2 faults",
        "  - the yard: max_pull must be a number, not True",
        "  - train '2': unknown cut 'acd'; did you mean 'acid'?",
    ]


def test_generate_prints_or_writes_the_same_yard(cli, tmp_path):
    given = {"wagons": 20, "cuts": 9, "targets": 4, "sidings": 3, "fill": 0.5, "shape": "fan"}
    flags = [f"--{name}={value}" for name, value in given.items()]
    path = tmp_path / "yard.json"
    printed, written = cli("generate", *flags, "--seed=3"), cli("generate", *flags, "-o", path)
    assert planner.yard_from_dict(json.loads(printed.out)) == planner.generate(**given, seed=3)
    assert planner.read_yard(path) == planner.generate(**given)
    assert (printed.code, printed.err, written.code, written.out) == (0, "", 0, "")
    assert written.err == f"Wrote {path}: 3 sidings, 20 wagons, 9 cuts, 4 targets, 1 train.\n"


def test_import_relocation(cli, tmp_path):
    instance, output = tmp_path / "data.dat", tmp_path / "yard.json"
    instance.write_text("2 3\n2 1 3\n1 2\n")
    assert cli("import", "relocation", instance, "--height=3", "-o", output).code == 0
    assert planner.read_yard(output) == planner.read_relocation(instance, 3)
    assert cli("import", "relocation", instance, "--height=3").out == output.read_text()


def test_a_failed_run_leaves_its_output_and_its_input_alone(cli, tmp_path):
    kept = tmp_path / "kept"
    kept.write_text("1 1\n1 1\n")
    for arguments, message in [
        (["generate", "--wagons=0"], "wagons must be at least 1"),
        (["import", "relocation", YARD], "line 1: '{' is not a whole number"),
        (["import", "relocation", kept], "the output would replace an input file"),
    ]:
        ran = cli(*arguments, "-o", kept)
        assert (ran.code, kept.read_text()) == (2, "1 1\n1 1\n")
        assert message in ran.err


@pytest.mark.parametrize("kind", ["yard", "result"])
def test_schema(cli, tmp_path, kind):
    printed = cli("schema", kind).out
    assert json.loads(printed)["title"] == f"Shunting planner {kind}, versions 1 to 4"
    assert cli("schema", kind, "-o", tmp_path / "schema.json").code == 0
    assert (tmp_path / "schema.json").read_text() == printed


def test_backends_lists_the_broken_beside_the_sound(cli, monkeypatch):
    listings = {
        "lost": registry.Listing("no_such_solver:Backend", "not installed"),
        "broken": registry.Listing(lambda: 1 / 0, "crashes"),
        "greedy": registry.Listing(GreedyBackend, "a rule"),
    }
    monkeypatch.setattr(registry, "_listings", listings)
    ran = cli("backends")
    auto, lost, broken, greedy = ran.out.splitlines()[:4]
    assert (ran.code, auto.split()[0]) == (0, "auto")
    assert "not available: backend lost cannot be loaded: No module named" in lost
    assert "not available: ZeroDivisionError" in broken
    assert greedy == "greedy  a rule (built in; no proofs; no front; working: trips, free)"


def test_check_says_what_is_late(cli):
    assert cli("check", TIMED_YARD, TIMED_RESULT).out.splitlines() == [
        "The plan keeps every rule and costs 15.25 min late, finish at 61.7 min, "
        "working 28.75 min (8 visits, 9 reversals, 28 wagons hauled, 470 m), as stated.",
        "Train 'spot' is 0.7 min late: due at minute 61, and ready at minute 61.7.",
        "The delivery to 'mill' is 14.55 min late: due at minute 15, and ready at minute 29.55.",
    ]


@pytest.mark.parametrize(("start", "wait"), [("23:50", "10 min"), ("23.00", "1 h 0 min")])
def test_a_list_from_another_start_keeps_the_timetable(cli, tmp_path, start, wait):
    ran = cli("report", TIMED_YARD, TIMED_RESULT, "--start", start, "-o", tmp_path / "list.txt")
    assert (ran.code, "the plan was made to start at 23:40" in ran.err) == (0, True)
    text = (tmp_path / "list.txt").read_text("utf-8")
    assert f"Wait {wait}, until track mill opens at 00:00 +1d." in text
    assert f"{start.replace('.', ':')} to 00:42 +1d" in text
    assert ("15.25 min late" in text, "Bound" in text) == (True, False)


def test_a_list_that_starts_too_late_says_how_late_it_is(cli, tmp_path):
    cli("report", TIMED_YARD, TIMED_RESULT, "--start", "00:10", "-o", tmp_path / "list.txt")
    text = (tmp_path / "list.txt").read_text("utf-8")
    assert ("start 00:10" in text, "until track mill opens" in text) == (True, False)
    assert "in place at 00:20 (due 23:55 -1d, 25 min late)" in text


def test_advance_moves_the_yards_own_start_on(cli, tmp_path):
    later = tmp_path / "later.json"
    hints = cli("advance", TIMED_YARD, TIMED_RESULT, "--visits", 6, "-o", later).err
    assert "it is now 00:22, 42" in hints
    assert "--start 00:22" not in hints
    assert planner.read_yard(later).start == "00:22:03"
    ran = cli("advance", TIMED_YARD, TIMED_RESULT, "--visits", 6, "--start", "9.00")
    assert (ran.code, "are counted from its start, 23:40" in ran.err) == (2, True)
