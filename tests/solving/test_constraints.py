"""Side constraints as their user meets them: names, faults, and what is claimed."""

import json
import math
import re

import pytest
from attrs import evolve
from jsonschema import validate

import planner
from planner import Cut, Track, Train, Yard
from planner.backends import Run, Verdict, deepening
from planner.backends.cpsat import backend as cpsat
from planner.ir import spare_sidings
from planner.ir.lowering import lower_whole
from tests.support.machine import ROOT, program
from tests.support.side import Rule


def ladder(stock, trains, **options):
    tracks = [Track("entry", 500), Track("lead", 100, parent="entry")]
    tracks += [Track("G", 0, parent="entry", capacity=9)]
    tracks += [Track(name, 0, parent="lead", capacity=9) for name in stock]
    stock = {k: [c if isinstance(c, Cut) else Cut(c, 1) for c in own] for k, own in stock.items()}
    return Yard(tracks, "G", stock, trains, **options)


YARD = ladder({"S1": "ab", "S2": ""}, [Train("T", ["b"])])


@pytest.fixture(params=["cpsat", "minizinc"])
def solve(request):
    backend = request.param
    if backend == "minizinc":
        program("minizinc")

    def run(limits, penalty=None, yard=YARD, working="free", **options):
        rule = Rule(limits, penalty)
        given = rule.for_cpsat if backend == "cpsat" else rule.for_minizinc
        options = {"time_limit": None, "workers": 1, **options}
        return planner.solve(yard, backend, working=working, constraints=given, **options)

    return run


def at_least(count, *fact):
    return [(-1, fact)], -count


def test_a_plan_that_must_repeat_itself_is_found_and_keeps_its_loop(solve):
    result = solve([at_least(4, "visits_to", "S2")])
    assert (result.status, result.cost.visits, result.horizon) == ("optimal", 6, None)
    assert [visit.to for visit in result.plan.visits].count("S2") == 4


def test_no_plan_within_the_horizon_is_no_proof(solve):
    result = solve([at_least(4, "visits_to", "S2")], horizon=5)
    assert (result.status, result.horizon, result.cures) == ("unknown", 5, ())
    assert "none of up to 5 visits, but there may be a longer one" in result.reason


def test_a_reward_that_only_a_long_plan_earns_is_not_missed(solve):
    reward = [(-100, ("goes_to", 7, "G"))]
    short = solve([], reward, horizon=6)
    assert (short.status, short.cost.visits, short.penalty, short.horizon) == ("feasible", 3, 0, 6)
    assert "--least-penalty" in short.reason
    long = solve([], reward, least_penalty=-100)
    assert (long.status, long.cost.visits, long.penalty) == ("optimal", 7, -100)
    with pytest.raises(planner.InputError, match=r"least_penalty is -50, but a plan has .* -100"):
        solve([], reward, least_penalty=-50)


def test_a_late_plan_is_proved_by_the_starts_of_longer_ones(solve):
    late = evolve(YARD, trains=[Train("T", ["b"], due=1)])
    assert solve([], yard=late, horizon=8).status == "optimal"


def test_trips_that_the_constraints_forbid_do_not_blame_the_yard(solve):
    result = solve([([(1, ("visits_to", "S2"))], 0)], working="trips")
    assert (result.status, result.cures) == ("infeasible", ())
    assert result.reason.startswith("no plan keeps the side constraints")


def test_a_job_that_is_impossible_in_itself_says_why(solve):
    result = solve([], yard=ladder({"S1": [Cut("a", 3)]}, [Train("T", ["a"])], max_pull=1))
    assert (result.status, result.cures) == ("infeasible", ())
    assert "pull limit" in result.reason


@pytest.mark.parametrize("working", ["trips", "free"])
def test_a_job_with_nothing_to_do_is_constrained_too(solve, working):
    idle, wish = evolve(YARD, trains=[]), [at_least(1, "visits_to", "S2")]
    assert solve([], yard=idle, working=working).status == "optimal"
    result = solve(wish, yard=idle, working=working)
    assert (result.status, result.plan and result.cost.visits) == (
        ("infeasible", None) if working == "trips" else ("optimal", 2)
    )


def test_a_spare_siding_is_kept(solve, monkeypatch):
    monkeypatch.setattr(spare_sidings, "_MOST_SIDINGS_KEPT_WHOLE", 1)
    yard = ladder({"S1": "ab"} | {f"E{n}": "" for n in range(5)}, [Train("T", ["b"])])
    result = solve([at_least(1, "stands", 1, "a", "E4")], yard=yard, working="trips")
    assert result.plan.trips[0].pulls[0].drops[0].to == "E4"


def test_fixed_cuts_and_those_behind_them_are_in_the_view(solve):
    yard = ladder({"S1": "ab", "S2": [Cut("jack", 1, fixed=True), "z"]}, [Train("T", ["b"])])
    wishes = [("beside", 9, "a", "jack"), ("beside", 0, "z", "jack"), ("stands", 2, "z", "S2")]
    result = solve([at_least(1, *wish) for wish in wishes], yard=yard)
    assert (result.status, result.plan.visits[-1].to) == ("optimal", "S2")


def test_any_name_stays_text(solve):
    names = [
        "int",
        "size",
        "путь №1",
        "a'b",
        "a%27b",
        '"]; \\(1 div 0) %',
        "x\ny",
        "~",
        "1",
        "a, b",
    ]
    cuts = {name: [Cut(name, 1, kind=name)] for name in names}
    yard = ladder(cuts, [Train("T", ["size"])])
    plain = [name for name in names if name != "x\ny"]
    wishes = [("stands", 1, n, n) for n in plain[2:]] + [("has_kind", 0, n, n) for n in plain]
    result = solve([at_least(1, *wish) for wish in wishes], yard=yard, working="trips")
    assert result.status == "optimal"
    assert solve([at_least(1, "stands", 0, "a'b", "a%27b")], None, yard, "trips").plan is None


def test_minizinc_has_enums_classes_and_marks(tmp_path):
    program("minizinc")
    gas = Cut("газ", ["501"], classes=["gas"], marks={"501": {"cargo": 'LP "G"'}})
    (tmp_path / "fine.mzn").write_text("var int: penalty = 7 * goes_to(1, 'track S2');")
    text = """include "fine.mzn"; include "alldifferent.mzn";
        constraint with_class("gas") = {'cut газ'};
        constraint with_mark("cargo", "LP \\"G\\"") = {cut("газ")};
        constraint wagons_of['cut b'] = 1 /\\ track_id['track G'] = "G";"""
    (tmp_path / "rules.mzn").write_text(text, "utf-8-sig", newline="\r\n")
    yard = ladder({"S1": [gas, "b"], "S2": ""}, [Train("T", ["b"])])
    result = planner.solve(yard, "minizinc", working="trips", constraints=tmp_path / "rules.mzn")
    assert (result.status, result.penalty) == ("optimal", 7)


@pytest.mark.parametrize("working", ["trips", "free"])
def test_the_result_file_says_that_it_is_constrained(solve, working, tmp_path):
    result = solve([], [(2, ("goes_to", 1, "S1"))], working=working, least_penalty=0)
    planner.write_result(result, tmp_path / "result.json")
    saved = json.loads((tmp_path / "result.json").read_text())
    assert (saved["version"], saved["constraints"]) == (4, {"penalty": 2})
    validate(saved, json.loads((ROOT / "planner/schemas/result.schema.json").read_text()))
    assert planner.read_result(tmp_path / "result.json") == result
    planner.write_report(YARD, planner.read_result(tmp_path / "result.json"), tmp_path / "list.txt")
    assert "side constraints" in (tmp_path / "list.txt").read_text()


def test_a_closure_constrains_a_model_that_would_go_to_a_child(monkeypatch):
    monkeypatch.setattr(cpsat, "MOST_CLAUSES_IN_PROCESS", 0)
    result = planner.solve(
        YARD, "cpsat", working="free", constraints=lambda m, p: m.add(p.visits_to("S2") == 2)
    )
    assert (result.status, result.cost.visits, result.penalty) == ("optimal", 5, None)


def test_lengths_that_are_skipped_are_not_claimed():
    problem = lower_whole(YARD, planner.Objective("minutes")).problem
    run, tried = Run(problem, deadline=math.inf), []

    def search(horizon, part):
        tried.append(horizon.most)
        if horizon.most == 6:
            part.report_plan((), (6, 9, 900))
        return Verdict.STOPPED if horizon.most == 4 else Verdict.INFEASIBLE

    assert deepening.deepen(problem, run, lambda visits: None, search) is Verdict.STOPPED
    assert (tried[-5:], run.horizon) == ([4, 5, 6, 5, 4], 3)
    assert run.bound <= problem.rank((4, 9, 900))


PYTHON = "def constraints(model, plan):\n    # A comment.\n    {}\n"


@pytest.mark.parametrize(
    ("name", "line", "words"),
    [
        ("c.mzn", "constraint goes_to(1, ;", "line 3: syntax error"),
        ("c.mzn", 'constraint goes_to(1, "S1");', "line 3: no function or predicate"),
        ("c.mzn", "constraint goes_to(1, 'track S9');", "line 3: undefined identifier"),
        ("c.mzn", 'constraint holds(1, cut("q"));', "line 3: the yard has no cut 'q'"),
        ("c.mzn", 'constraint has_kind(1, cut("a"), "X");', "line 3: the yard has no kind 'X'"),
        ("c.mzn", 'constraint holds(-1, cut("a"));', "line 3: a step must be at least 0"),
        ("c.mzn", "constraint clock(1) < 9;", "line 3: trips have no clock"),
        ("c.mzn", "int: size = 3;", "line 3: identifier `size' already defined"),
        ("c.mzn", "int: missing;", "line 3: .*must be defined"),
        ("c.mzn", "solve satisfy;", "line 3: Only one solve item"),
        ("c.mzn", "constraint penalty > 0 /\\ oops;", "line 3: undefined identifier"),
        ("c.mzn", "var float: penalty = 0.5;", "the penalty must be a whole number"),
        ("c.mzn", "var int: penalty;", "the penalty needs bounds"),
        ("c.py", "model.add(", "line 3: '\\(' was never closed"),
        ("c.py", "1 / 0", "line 3: ZeroDivisionError"),
        ("c.py", "raise SystemExit", "line 3: SystemExit"),
        ("c.py", "plan.visits_to('s1')", "line 3: the yard has no siding 's1'; did you mean 'S1'"),
        ("c.py", "plan.holds(-1, 'a')", "line 3: a step must not be negative"),
        ("c.py", "plan.clock(1)", "line 3: trips have no clock"),
        ("c.py", "model.add_bool_or(3.5)", "line 3: TypeError"),
        ("c.py", "model.minimize(plan.visits_to('G'))", "the planner sets the objective"),
        ("c.py", "model.new_int_var(3, 1, 'x')", "CP-SAT rejects them"),
        ("c.py", "return 0.5 * plan.holds(1, 'a')", "a penalty in whole numbers"),
        ("c.py", "return plan.holds(1, 'a') <= 0", "a penalty in whole numbers"),
        ("c.py", "return 10**15 * plan.holds(1, 'a')", "the penalty could pass"),
    ],
)
def test_a_malformed_constraint_is_bad_input(cli, tmp_path, name, line, words):
    backend = "cpsat" if name == "c.py" else "minizinc"
    if backend == "minizinc":
        program("minizinc")
    (tmp_path / name).write_text(PYTHON.format(line) if name == "c.py" else f"% One.\n\n{line}\n")
    planner.write_yard(YARD, tmp_path / "yard.json")
    ran = cli(
        "solve", tmp_path / "yard.json", "--backend", backend, "--constraints", tmp_path / name
    )
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert re.search(f"{name}: {words}" if "line 3" in words else words, ran.err), ran.err


@pytest.mark.parametrize("backend", ["auto", "greedy", "mip", "lns:cpsat"])
def test_other_backends_refuse_by_name(backend):
    name = backend.replace("auto", "search")
    with pytest.raises(planner.UnsupportedError, match=f"^{name} takes no side constraints"):
        planner.solve(YARD, backend, constraints=print)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"constraints": "constraint true;"}, "cpsat takes constraints in Python"),
        ({"constraints": 3}, "must be a function, text or a file"),
        ({"constraints": "nowhere.py"}, "nowhere.py: cannot be read"),
        ({"constraints": print, "start": planner.FreePlan([])}, "take no start"),
        ({"constraints": print, "horizon": 0}, "horizon must be"),
        ({"constraints": print, "least_penalty": 0.5}, "least_penalty must be a whole number"),
        ({"horizon": 5}, "horizon is for side constraints"),
        ({"constraints": lambda m, p: 1 if len(p.steps) < 4 else None}, "of every length"),
    ],
)
def test_what_cannot_be_meant_is_refused(options, words):
    with pytest.raises(planner.InputError, match=words):
        planner.solve(YARD, "cpsat", working="free", **options)
