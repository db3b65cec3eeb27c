"""Large neighbourhood search: its parts, its check of a plan, and what it may claim."""

import math
import random
import threading

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import planner
from planner import Objective, Timing
from planner.backends import Abilities, Run, Verdict, registry
from planner.backends.cpsat import CpSatBackend
from planner.backends.lns import driver, neighbourhoods
from planner.backends.lns.part import Part
from planner.ir.free.lowering import lower
from planner.ir.free.obstacles import obstacles
from planner.ir.free.rule import after, after_if_legal, is_done
from tests.support import day_strategies, dijkstra, free_strategies, station_strategies
from tests.support.lean_plans import lean_plans
from tests.support.machine import program

tiny = (
    free_strategies.yards(3, 2)
    | station_strategies.stations(3, 2)
    | station_strategies.shifts(3, 2)
)
JOBS = {
    "tree": {"shift": True},
    "through": {"shape": "through", "shift": True, "max_pull": 12},
    "mixed": {"shape": "mixed", "timetable": True},
}


def lowered(yard):
    return lower(yard, Objective.of("minutes", yard.timing or Timing()))


def generated(name):
    return planner.generate(wagons=60, sidings=8, fill=0.4, seed=1, **JOBS[name])


def by_rule(yard):
    return planner.solve(yard, "greedy", working="free")


@pytest.fixture
def register(monkeypatch):
    def add(backend):
        monkeypatch.setitem(registry._listings, "own", registry.Listing(backend, ""))

    return add


def cost_if_valid(problem, plan):
    rows = after_if_legal(problem, plan)
    return rows.cost if rows and is_done(problem, rows) else None


@settings(max_examples=40)
@given(tiny, st.randoms(use_true_random=True))
def test_the_check_agrees_with_the_enumeration(yard, rng):
    job = lowered(yard)
    assume(not job.hopeless and (plans := lean_plans(job, 4)))
    assert all(cost_if_valid(job.problem, plan) == cost for plan, cost in plans.items())
    for plan in rng.choices([plan for plan in plans if plan] or [((0, 1),)], k=30):
        changed = list(plan)
        for at in rng.choices(range(len(plan)), k=2):
            changed[at] = rng.randrange(job.problem.ends), changed[at][1]
        try:
            cost = planner.replay(yard, job.plan(changed), timing=job.objective.timing).cost.counts
        except (planner.PlanError, ValueError):
            cost = None
        assert cost_if_valid(job.problem, tuple(changed)) == cost


def assert_parts_fit(job, plan, rng, tries):
    """The freed visits solve the small job, and put back they give a plan that is no worse."""
    for _ in range(tries):
        size = rng.randint(1, 9)
        split = neighbourhoods.window(plan, rng.randrange(len(plan)), size)
        part = Part(job.problem, split, rng, loose=rng.random() < 0.5)
        assert not any(obstacles(part.problem))
        rows = after(part.problem, part.plan)
        assert planner.ir.is_done(part.problem, rows)
        assert min(rows.room) >= 0
        again = after(job.problem, split.before + part.in_whole(part.plan))
        freed = after(job.problem, split.before + split.freed)
        assert (again.stacks, again.string, again.left) == (freed.stacks, freed.string, freed.left)


@settings(max_examples=40)
@given(tiny, st.randoms(use_true_random=True))
def test_a_part_of_any_plan_is_a_job_that_its_visits_solve(yard, rng):
    job = lowered(yard)
    assume(not job.hopeless and (plans := [plan for plan in lean_plans(job, 4) if plan]))
    assert_parts_fit(job, rng.choice(plans), rng, 5)


@settings(max_examples=40)
@given(tiny, st.randoms(use_true_random=True))
def test_the_rule_of_thumb_may_finish_a_plan_from_any_visit(yard, rng):
    job = lowered(yard)
    assume(not job.hopeless and (plans := [plan for plan in lean_plans(job, 4) if plan]))
    plan = rng.choice(plans)
    for made in range(len(plan) + 1):
        run = Run(job.problem, deadline=math.inf)
        own = driver.Driver(job.problem, run, None, can_cap=False)
        own._offer_with_new_rest(plan[:made])
        assert run.best or made < len(plan)
        if run.best:
            replayed = planner.replay(
                yard, job.plan(run.best.placement), timing=job.objective.timing
            )
            assert replayed.cost.counts == run.best.cost


@pytest.mark.parametrize("name", JOBS)
def test_so_is_a_part_of_a_real_plan_and_it_is_small(name):
    job, rng = lowered(yard := generated(name)), random.Random(0)
    plan = job.placement(by_rule(yard).plan)
    assert_parts_fit(job, plan, rng, 60)
    part = Part(job.problem, neighbourhoods.window(plan, len(plan) // 2, 4), rng)
    assert part.problem.cuts <= 10 < job.problem.cuts
    assert part.problem.tracks <= 7


def test_a_sweep_passes_every_visit_and_the_other_workers_keep_behind_a_loose_one():
    job, rng = lowered(yard := generated("tree")), random.Random(0)
    plan, sweep = job.placement(by_rule(yard).plan), neighbourhoods.Sweep(job.problem)
    firsts, loose = [], True
    while loose:
        split, loose = sweep.lead(plan, 6, rng)
        assert sum(split, ()) == plan
        firsts.append(len(split.before))
        if loose:
            ahead = plan[max(firsts[-1] + 2, 6) :]
            assert sweep.follow(plan, 6, rng).after[-len(ahead) :] == ahead
    assert firsts == [*range(0, len(plan) - 6, 2), len(plan) - 6]
    assert not any(sweep.lead(plan, 6, rng)[1] for _ in firsts)
    assert any(sweep.lead(plan, 6, rng)[1] for _ in plan)


def test_rounds_on_other_tracks_are_passed_over():
    problem = lowered(generated("tree")).problem
    first, other, second, blocked = (((a, 1), (b, -1)) for a, b in ((0, 1), (2, 3), (1, 4), (3, 0)))
    rng = random.Random()
    rng.randrange = lambda _: 0
    split = neighbourhoods.by_tracks(problem, first + other + second + blocked, 9, rng)
    assert split == ((), first + second, other + blocked)


@pytest.mark.parametrize(
    ("backend", "name", "workers"),
    [*(("lns:cpsat", name, 1) for name in JOBS), ("lns", "tree", 2), ("lns:minizinc", "tree", 1)],
)
def test_it_beats_the_rule_of_thumb(backend, name, workers, monkeypatch):
    if "minizinc" in backend:
        program("minizinc")
    monkeypatch.setattr(driver, "_FIRST_SECONDS", 60)
    yard, cancel = generated(name), threading.Event()
    rule = by_rule(yard)

    def stop_if_better(result):
        if result.cost != rule.cost:
            cancel.set()

    options = {"time_limit": 300, "workers": workers, "on_plan": stop_if_better, "cancel": cancel}
    result = planner.solve(yard, backend, working="free", **options)
    assert (result.status, result.reason) == ("feasible", None)
    assert rule.objective.rank(result.cost) < rule.objective.rank(rule.cost)


@settings(max_examples=15)
@given(tiny, station_strategies.objectives_of_a_shift)
def test_its_claims_hold(yard, objective):
    assume(by_rule(yard).plan)
    options = {"working": "free", "objective": objective, "workers": 1, "time_limit": 1}
    result = planner.solve(yard, "lns:cpsat", **options)
    assert result.reason is None
    dijkstra.assert_sound(yard, objective, result)


@settings(max_examples=6)
@given(day_strategies.paused(4, 3))
def test_it_keeps_breaks_and_closures(yard):
    assume((rule := by_rule(yard)).plan and len(rule.plan.visits) > 6)
    result = planner.solve(yard, "lns:cpsat", objective="finish", workers=1, time_limit=1)
    assert result.reason is None
    dijkstra.assert_sound(yard, ["finish"], result)


def test_it_refuses_a_day():
    with pytest.raises(planner.UnsupportedError, match="lns:cpsat does not know events"):
        planner.solve(day_strategies.random_day(random.Random(0)), "lns:cpsat")


def test_only_the_whole_problem_gives_a_proof_or_a_bound(register):
    yard, asked = generated("tree"), []
    cuts = lowered(yard).problem.cuts

    class Boaster(CpSatBackend):
        def solve_free(self, problem, run):
            asked.append(problem)
            if problem.caps[0] is None:
                return Verdict.STOPPED
            run.report_bound(problem.rank(run.best.cost))
            return Verdict.OPTIMAL

    register(Boaster)
    result = planner.solve(yard, "lns:own", working="free", time_limit=None, workers=1)
    assert (result.status, result.bound.visits) == ("feasible", by_rule(yard).bound.visits)
    assert asked[0].cuts < asked[-1].cuts == cuts


def test_a_small_job_is_proved_from_the_start_given():
    yard = planner.generate(wagons=6, cuts=4, targets=2, sidings=2, fill=0.3)
    start = by_rule(yard).plan
    result = planner.solve(yard, "lns:cpsat", start=start, time_limit=None, workers=2)
    dijkstra.assert_exact(yard, ["minutes"], result)


def test_a_part_that_takes_too_long_is_stopped_and_the_next_is_smaller(register, monkeypatch):
    lengths, cancel = [], threading.Event()

    class Stuck(CpSatBackend):
        def solve_free(self, problem, run):
            lengths.append(len(run.best.placement))
            with run.stopping_with((stopped := threading.Event()).set):
                stopped.wait()
            if len(lengths) == 6:
                cancel.set()
            return Verdict.STOPPED

    register(Stuck)
    monkeypatch.setattr(driver, "_FIRST_SECONDS", 0.01)
    planner.solve(generated("tree"), "lns:own", time_limit=None, workers=1, cancel=cancel)
    assert lengths[5] <= 4 < lengths[0]


def test_a_backend_that_fails_leaves_the_plan_so_far(register):
    class Broken(CpSatBackend):
        def solve_free(self, problem, run):
            raise RuntimeError("no licence")

    register(Broken)
    yard = generated("tree")
    result = planner.solve(yard, "lns:own", time_limit=None, workers=2)
    assert result.plan is not None
    assert "no licence" in result.reason


def test_it_knows_only_the_stations_that_its_backend_knows(register):
    class TreesOnly(CpSatBackend):
        abilities = Abilities(workings=("free",))

    register(TreesOnly)
    with pytest.raises(planner.UnsupportedError, match="lns:own knows only trees"):
        planner.solve(generated("through"), "lns:own")


@pytest.mark.parametrize(
    ("backend", "working", "words"),
    [
        ("lns:search", "free", "does not work with search"),
        ("lns:lns:cpsat", "free", "does not work with lns"),
        ("lns:mip", "free", "mip does not"),
        ("lns:cpsta", "free", "did you mean .cpsat"),
        ("lns:cpsat", "trips", "--working free"),
    ],
)
def test_what_it_refuses(steelworks, backend, working, words):
    with pytest.raises(planner.errors.BackendError, match=words):
        planner.solve(steelworks, backend, working=working)


def test_a_model_with_no_plan_points_to_it(cli, steelworks_path):
    options = ("--backend", "cpsat", "--working", "free", "--time-limit", 0)
    assert "--backend lns:cpsat" in cli("solve", steelworks_path, *options).out
