import attrs

import planner
from planner import Cost, Drop, FreeCost, FreePlan, Objective, Plan, Pull, Result, Trip
from planner.reports.plain_text import WIDTH
from planner.reports.summary.terminal import summary
from tests.reports.cases import depot, many_trains, result_of, shift


def verdict(result, lang="en"):
    return summary(depot()[0], result, lang).split("\n\n")[-1].splitlines()


def test_an_optimal_plan():
    yard, result = depot()
    result = attrs.evolve(result, status="optimal", bound=result.cost, backend="x", seconds=0.25)
    assert summary(yard, result).splitlines() == [
        "Train 2401 on track G: 1 cut, 3 wagons",
        "  Trip  Fetch  From  First move aside",
        "     1  steel  A     tanks to C (2 wagons)",
        "                     empties to B (3 wagons)",
        "",
        "Train 2403 on track G: 1 cut, 2 wagons",
        "  Trip  Fetch  From  First move aside",
        "     2  tanks  C     -",
        "",
        "Status     optimal: proved best",
        "Cost       2 drops, 5 wagons moved aside, 1,200 m",
        "Objective  drops, then wagons, then distance",
        "Backend    x, 0.25 s",
    ]


def test_an_interrupted_plan_has_a_bound_on_its_own_criteria_only():
    changes = {"bound": Cost(1, 4, 0), "objective": Objective(("wagons",)), "interrupted": True}
    assert verdict(attrs.evolve(depot()[1], **changes))[:4] == [
        "Status     feasible: a plan, not proved best (interrupted)",
        "Cost       2 drops, 5 wagons moved aside, 1,200 m",
        "Bound      no plan beats 4 wagons moved aside",
        "Objective  wagons",
    ]


def test_weights_give_a_sum():
    objective = Objective.of({"drops": 300, "distance": 0.5})
    result = attrs.evolve(depot()[1], bound=Cost(1, 0, 801), objective=objective)
    assert verdict(result)[1:4] == [
        "Cost       2 drops, 5 wagons moved aside, 1,200 m; weighted sum 1,200",
        "Bound      no plan has a weighted sum below 700.5",
        "Objective  300 x drops + 0.5 x distance",
    ]


def test_an_infeasible_yard_has_its_reason_and_cures():
    cures = ("open siding 'B'", "raise max_pull to 4")
    assert verdict(Result(status="infeasible", backend="x", reason="no room", cures=cures)) == [
        "Status   infeasible: proved that no plan exists",
        "Reason   no room",
        "Cure     open siding 'B'",
        "  or     raise max_pull to 4",
        "Backend  x, 0 s",
    ]


def test_no_answer_says_what_to_try_unless_the_user_stopped_it():
    result = Result(status="unknown", backend="x")
    assert verdict(result)[0] == "Status     unknown: stopped with neither a plan nor a proof"
    assert verdict(result)[-1] == "Try        a longer --time-limit, or another --backend"
    assert verdict(attrs.evolve(result, interrupted=True))[-1].startswith("Backend")


def test_a_long_reason_wraps_beneath_itself():
    _, first, *rest, _ = verdict(Result(status="infeasible", backend="x", reason="word " * 50))
    assert max(map(len, [first, *rest])) <= WIDTH
    assert {line.index("word") for line in [first, *rest]} == {9}
    assert "".join([first, *rest]).count("word") == 50


def test_several_pulls_are_numbered():
    yard, result = depot()
    yard = attrs.evolve(yard, max_pull=4)
    pulls = [Pull([Drop("B", ["empties"])]), Pull([Drop("C", ["tanks"])])]
    plan = Plan([Trip("2401", "steel", "A", pulls), result.plan.trips[1]])
    text = summary(yard, result_of(yard, plan))
    assert "pull 1: empties to B (3 wagons)" in text
    assert "pull 2: tanks to C (2 wagons)" in text


def test_a_long_plan_is_shortened_only_if_it_is_saved():
    assert summary(*many_trains(41)).count("First move aside") == 41
    assert summary(*many_trains(40), saved=True).count("First move aside") == 40
    assert summary(*many_trains(41), saved=True).splitlines()[:2] == [
        "Train  Trips  Wagons  Drops  Wagons moved aside",
        "T1         1       1      0                   0",
    ]


def test_in_russian():
    assert "рейс" not in summary(*depot(), "ru").lower()
    assert summary(*depot(), "ru").startswith("Состав 2401 на пути «G»: 1 группа, 3 вагона")
    assert verdict(depot()[1], "ru")[0] == "Результат  план допустим, оптимальность не доказана"


def test_a_free_plan_has_a_line_for_each_visit_then_minutes_bound_and_saving():
    yard, result = shift()
    lines = summary(yard, attrs.evolve(result, bound=FreeCost(4, 0, 0, 12))).splitlines()
    assert [line.split()[0] for line in lines if line[:3].strip().isdigit()] == list("1234567")
    assert lines[lines.index("") + 2 :][:2] == [
        "Cost       24.3 min, 7 visits, 18 wagons hauled, 400 m",
        "Bound      no plan beats 12 min",
    ]


def test_the_saving_of_a_free_plan_is_under_its_own_timing(steelworks):
    timing = {"working": "free", "speed": 5, "wagon_minutes": 1}
    by_rule = planner.solve(steelworks, "greedy", **timing)
    assert "none: the rule of thumb costs the same" in summary(steelworks, by_rule)
    plan = FreePlan(planner.replay(steelworks, planner.solve(steelworks, "greedy").plan).visits)
    cost = planner.replay(steelworks, plan, timing=by_rule.timing).cost
    text = summary(steelworks, attrs.evolve(by_rule, plan=plan, cost=cost))
    assert f"instead of {round(by_rule.cost.minutes, 1):g} (" in text


def test_a_long_free_plan_is_shortened_only_if_it_is_saved():
    yard, result = many_trains(61)
    result = result_of(yard, FreePlan(planner.replay(yard, result.plan).visits))
    assert summary(yard, result).count("Couple") == 61
    brief = summary(yard, result, saved=True)
    assert (brief.count("Couple"), brief.count("is ready")) == (0, 61)


def test_numbered_neighbours_are_moved_aside_as_one_run():
    cuts = [planner.Cut(f"7/{n}", [f"5{n}"]) for n in range(1, 5)]
    yard = attrs.evolve(depot()[0], stock={"A": cuts}, trains=[planner.Train("1", ["7/4"])])
    assert "51 … 53 to B (3 wagons)" in summary(yard, planner.solve(yard, "greedy"))
