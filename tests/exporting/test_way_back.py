"""What MiniZinc prints for an exported model, and a bare plan, as results."""

import json
import subprocess

import pytest
from attrs import evolve
from hypothesis import Phase, assume, given, settings
from ortools.sat.python import cp_model

import planner
from planner import Cut, Train
from tests.solving.test_constraints import YARD, ladder
from tests.support import day_strategies, dijkstra, station_strategies
from tests.support.machine import program

MODES = [
    "",
    "-a -s",
    "--output-mode json",
    "-a -s --json-stream",
    "--json-stream --output-mode json",
]
END = "----------\n==========\n"


def printed(yard, folder, flags="", added="", **options):
    """With its warnings, as `> output.txt 2>&1` saves it."""
    (folder / "mine.mzn").write_text(added)
    files = (*planner.export(yard, folder, **options), folder / "mine.mzn")
    with (folder / "output.txt").open("w") as output:
        command = [program("minizinc"), "--solver", "gecode", *flags.split(), *files]
        subprocess.run(command, stdout=output, stderr=output, check=False)
    return folder / "output.txt"


@pytest.mark.parametrize("flags", MODES)
@pytest.mark.parametrize("working", ["trips", "free"])
def test_each_form_of_output_gives_the_plan_whatever_the_names(tmp_path, working, flags):
    names = ["a, b", 'x: "y" from z', "вагон on 1 ", "----------\n"]
    yard = ladder({"S1 (far end)": names, "S2: couple": ""}, [Train("T: 1", names[2:])], max_pull=2)
    result = planner.read_result(printed(yard, tmp_path, flags, working=working), yard)
    best = planner.solve(yard, "cpsat", working=working)
    assert (result.status, result.backend) == ("feasible", "minizinc")
    assert best.objective.rank(planner.check(yard, result).cost) == best.objective.rank(best.cost)


@settings(max_examples=12, phases=[Phase.generate])
@given(day_strategies.days() | station_strategies.shifts(3, 2))
def test_far_ends_and_events_come_back(tmp_path_factory, yard):
    best = dijkstra.job_of(yard).best(["finish"])
    assume(best and len(best[1].visits) <= 4)
    for flags in ("", "--output-mode json"):
        options = {"working": "free", "objective": "finish", "horizon": 4}
        path = printed(yard, tmp_path_factory.mktemp("model"), flags, **options)
        assert dijkstra.rank(["finish"], planner.read_result(path, yard).cost, yard) == best[0]


@pytest.mark.parametrize("flags", ["", "--output-mode json"])
def test_a_constrained_export_is_checked_and_reported_with_its_timing(cli, tmp_path, flags):
    options = {"working": "free", "horizon": 7, "all_plans": True, "coupling_minutes": 9}
    path = printed(YARD, tmp_path, flags, "constraint visits_to('track S2') = 4;", **options)
    planner.write_yard(YARD, tmp_path / "yard.json")
    ran = cli("check", tmp_path / "yard.json", path)
    assert (ran.code, ran.err, "(6 visits" in ran.out) == (0, "", True)
    assert planner.read_result(path, YARD).timing.coupling_minutes == 9
    assert cli("report", tmp_path / "yard.json", path, "-o", tmp_path / "list.html").code == 0
    with pytest.raises(planner.InputError, match="exported for another yard"):
        planner.read_result(path, evolve(YARD, trains=[Train("T", ["a"])]))


def test_an_export_takes_a_penalty_in_its_first_criterion(tmp_path):
    yard = ladder({"S1": "abc", "S2": "", "S3": ""}, [Train("T", ["c"])])
    model, data = planner.export(yard, tmp_path, all_plans=True)
    reward = "penalty = -2 * (goes_to(1, 'track S2') /\\ goes_to(1, 'track S3'));"
    model.write_text(model.read_text("utf-8").replace("penalty = 0;", reward), "utf-8")
    command = [program("minizinc"), "--solver", "gecode", model, data]
    assert "drops = 2," in subprocess.check_output(command, text=True)


@pytest.mark.parametrize("flags", ["", "--json-stream"])
def test_unsatisfiable_is_not_a_proof_about_the_yard(tmp_path, flags):
    result = planner.read_result(printed(YARD, tmp_path, flags, "constraint false;"), YARD)
    assert (result.status, "that model's constraints" in result.reason) == ("unknown", True)


PLAN = (
    "visit 1 to S1: couple a, b\nvisit 2 to G: uncouple b\nvisit 3 to S1: uncouple a\n"
    "visits = 3, hauled = 3, distance = 300, minutes = 10.950\n"
)


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("\ufeff" + (PLAN + END).replace("\n", "\r\n"), 0, "10.95 min"),
        (PLAN + "----------\n" + PLAN[:30], 0, "the last plan is cut short"),
        (PLAN[:60], 2, "output is cut short"),
        (PLAN[27:] + END, 1, "visit 1"),
        (PLAN.replace("300", "200") + END, 1, "stated distance is 200, but the plan's is 300"),
        (PLAN.replace("a, b", "a, q") + END, 2, "line 1: 'visit 1 to S1: couple a, q' names"),
        (PLAN + END + "=====UNSATISFIABLE=====\n", 2, "keep the output of one run"),
        ("visited = [3, 1];\n" + END, 2, "no line with its cost"),
        ('{"visited": [3, 9], "far_end": [7, 1], "cost": [1]}\n' + END, 2, "does not fit"),
        ('{"visited": [3, \n' + END, 2, "not valid JSON"),
        ("=====UNKNOWN=====\n", 0, "MiniZinc stopped without a plan"),
        ("=====ERROR=====\n", 2, "ended with an error"),
    ],
)
def test_damaged_output_is_never_misread(cli, tmp_path, text, code, words):
    planner.write_yard(YARD, tmp_path / "yard.json")
    (tmp_path / "output.txt").write_bytes(text.encode())
    ran = cli("check", tmp_path / "yard.json", tmp_path / "output.txt")
    assert (ran.code, words in ran.out + ran.err) == (code, True), ran.err


def test_a_line_with_two_readings_is_refused(tmp_path):
    yard = ladder({"S1": ["a", "b", "a, b"]}, [])
    (tmp_path / "output.txt").write_text(PLAN + END)
    with pytest.raises(planner.InputError, match=r"line 1: .* two ways; .* --output-mode json"):
        planner.read_result(tmp_path / "output.txt", yard)


@pytest.mark.parametrize("working", ["trips", "free"])
def test_a_bare_plan_becomes_a_result(tmp_path, working):
    solved = planner.solve(YARD, "greedy", working=working)
    with pytest.raises(planner.InputError, match="result_of"):
        planner.write_result(solved.plan, tmp_path / "result.json")
    planner.write_result(planner.result_of(YARD, solved.plan), tmp_path / "result.json")
    result = planner.read_result(tmp_path / "result.json")
    assert (result.status, planner.check(YARD, result).cost) == ("feasible", solved.cost)
    with pytest.raises(planner.PlanError):
        planner.result_of(YARD, type(solved.plan)([]))


def test_every_export_carries_names_kinds_classes_and_marks(tmp_path):
    gas = Cut("газ", ["501"], kind="tank", classes=["gas"], marks={"501": {"cargo": "LPG"}})
    yard = ladder({"S1": [gas, "b"], "S2": ""}, [Train("T", ["b"])])
    checks = 'kind_of[\'cut газ\'] = "tank" /\\ with_class("gas") = with_mark("cargo", "LPG")'
    path = printed(yard, tmp_path, added=f"constraint {checks};")
    assert planner.read_result(path, yard).status == "feasible"
    assert "may give a false proof" in (tmp_path / "yard.dzn").read_text("utf-8")
    model = cp_model.CpModel()
    (path,) = planner.export(yard, tmp_path / "model.txt", "cpsat")
    model.proto.parse_text_format(path.read_text("utf-8"))
    cuts = {
        v.domain[0]: json.loads(v.name[4:]) for v in model.proto.variables if v.name[:4] == "cut "
    }
    assert cuts[1] == {
        "id": "газ",
        "wagons": 1,
        "kind": "tank",
        "class": ["gas"],
        "marks": {"501": {"cargo": "LPG"}},
    }


def test_all_plans_of_free_working_need_a_horizon(tmp_path):
    with pytest.raises(planner.InputError, match="no horizon is safe for every constraint"):
        planner.export(YARD, tmp_path, working="free", all_plans=True)
