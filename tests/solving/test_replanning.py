import logging
from contextlib import suppress

import pytest
from attrs import evolve
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import planner
from planner import AnyOrder, Cut, FreePlan, OfKind, Track, Train, Visit, Yard
from planner.domain.advance import snapshot
from planner.domain.visit_rules import Shunting
from planner.solving.replanning.following import stages
from planner.solving.replanning.lines import kept_lines
from tests.support import free_strategies, station_strategies, strategies
from tests.support.machine import ROOT

jobs = st.one_of(
    st.tuples(free_strategies.yards(max_cuts=7), st.just("free")),
    st.tuples(strategies.yards(), st.just("trips")),
)
stations_and_shifts = station_strategies.stations(6, 4) | station_strategies.shifts(6, 4)


def start_made_of(plan, yard, working="free"):
    """With no time, a solve gives its start back."""
    return planner.solve(yard, "greedy", working=working, start=plan, time_limit=0)


def solved(yard, working):
    result = planner.solve(yard, "greedy", working=working)
    assume(result.plan is not None)
    return result, planner.replay(yard, result.plan).visits


def result_of(yard, *visits):
    cost = planner.replay(yard, plan := FreePlan(visits)).cost
    return planner.Result(status="feasible", backend="test", plan=plan, cost=cost)


@given(jobs)
def test_the_rest_of_a_plan_finishes_the_job_after_any_visit(job):
    result, visits = solved(*job)
    whole = planner.replay(job[0], FreePlan(visits))
    for made in range(len(visits) + 1):
        later = planner.advance(job[0], result, visits=made)
        rest = planner.replay(later, FreePlan(visits[made:]))
        to_make_up = [t for t in whole.trains if t.visits > made or not t.leaves]
        assert [(t.train, t.cuts) for t in rest.trains] == [(t.train, t.cuts) for t in to_make_up]
        assert start_made_of(result.plan, later).cost.minutes <= rest.cost.minutes


@given(free_strategies.yards(max_cuts=7), st.randoms(use_true_random=True))
def test_the_rest_of_a_plan_that_wanders_is_found(yard, rng):
    now, visits = Shunting(yard), []
    for track in rng.choices(list(now.standing), k=20):
        count = rng.randint(1, 3)
        couples = Visit(track, couple=now.standing[track][:count])
        visit = rng.choice([couples, Visit(track, uncouple=now.string[-count:])])
        with suppress(planner.PlanError):
            now.make(visit)
            visits.append(visit)
    visits += solved(snapshot(yard, now, planner.Timing()), "free")[1]
    result = result_of(yard, *visits)
    for made in range(len(visits) + 1):
        later = planner.advance(yard, result, made)
        if needs_lapsed_leave(later, visits[made:]):
            continue
        rest = planner.replay(later, FreePlan(visits[made:]))
        assert start_made_of(result.plan, later).cost.minutes <= rest.cost.minutes


def needs_lapsed_leave(later, visits):
    leaving = [block for t in later.trains if t.track is None for block in t.cuts]
    kinds = {block.kind for block in leaving if isinstance(block, OfKind)}
    left = [later.cuts[cut] for visit in visits if visit.to == "G" for cut in visit.uncouple]
    free = [cut for cut in left if all(cut.id not in train.named for train in later.trains)]
    return any(cut.only_on is not None and cut.kind not in kinds for cut in free)


@settings(max_examples=60)
@given(jobs, st.data())
def test_replanning_through_a_workbook_never_loses(tmp_path_factory, job, data):
    result, visits = solved(*job)
    made = data.draw(st.integers(0, len(visits)))
    later = planner.advance(job[0], result, made)
    planner.write_tables(later, path := tmp_path_factory.mktemp("book") / "later.xlsx")
    rest = planner.replay(read := planner.read_yard(path), FreePlan(visits[made:]))
    assert rest.cost == planner.replay(later, rest.plan).cost
    assert start_made_of(result.plan, read).cost.minutes <= rest.cost.minutes


@given(jobs, st.randoms(use_true_random=True))
def test_any_start_gives_a_plan_where_the_rule_of_thumb_has_one(job, rng):
    result, _ = solved(*job)
    other = free_strategies.random_yard(rng, 7)
    alone = planner.solve(other, "greedy", working="free")
    started = planner.solve(other, "greedy", working="free", start=result.plan)
    assert alone.plan is None or started.cost.minutes <= alone.cost.minutes


@given(stations_and_shifts)
def test_on_any_station_and_with_a_clock_the_rest_of_a_plan_is_found(yard):
    result, visits = solved(yard, "free")
    for made in range(len(visits) + 1):
        later = planner.advance(yard, result, made)
        if not needs_lapsed_leave(later, visits[made:]):
            rest, start = (
                planner.replay(later, FreePlan(visits[made:])),
                start_made_of(result.plan, later),
            )
            assert start.objective.rank(start.cost) <= start.objective.rank(rest.cost)


@given(stations_and_shifts, st.randoms(use_true_random=True), st.booleans())
def test_on_any_station_a_start_is_mended_after_the_wagons_are_shuffled(yard, rng, keep):
    result, _ = solved(yard, "free")
    edited = evolve(yard, stock={t: rng.sample(cuts, len(cuts)) for t, cuts in yard.stock.items()})
    alone = planner.solve(edited, "greedy", working="free")
    started = planner.solve(edited, "greedy", start=result.plan, keep=keep)
    planner.check(edited, started)
    if alone.plan is not None:
        assert started.plan is not None
        assert keep or alone.objective.rank(started.cost) <= alone.objective.rank(alone.cost)


@pytest.mark.parametrize("seed", range(3))
def test_after_a_wagon_arrives_on_a_station_most_of_the_list_can_be_followed(seed):
    yard = planner.generate(wagons=80, shape="mixed", timetable=True, max_pull=20, seed=seed)
    old = planner.solve(yard, "greedy").plan.visits
    first = next(v for v in old if v.couple and not yard.station[v.to].reserved)
    cuts, new = yard.stock[first.to], Cut("new", 1)
    edited = evolve(
        yard,
        tracks=[evolve(t, capacity=t.capacity and t.capacity + 1) for t in yard.tracks],
        stock={**yard.stock, first.to: [new, *cuts] if first.end == "near" else [*cuts, new]},
    )
    *_, last = stages(edited, old)
    assert len(kept_lines(edited, old, last.visits)) >= 0.9 * len(old)


@pytest.mark.parametrize("working", ["trips", "free"])
def test_a_snapshot_that_trips_can_express_with_other_ids(steelworks, working):
    result = planner.solve(steelworks, "greedy")
    replayed = planner.replay(steelworks, result.plan)
    made = replayed.trains[0].visits
    later = planner.advance(steelworks, result, made)
    stock = {t: [evolve(c, id=f"_{c.id}") for c in cuts] for t, cuts in later.stock.items()}
    trains = [Train(t.id, [f"_{cut}" for cut in t.cuts]) for t in later.trains]
    renamed = evolve(later, stock=stock, trains=trains)
    start = start_made_of(result.plan, renamed, working)
    visits = planner.replay(renamed, start.plan).visits
    assert [visit.to for visit in visits] == [visit.to for visit in replayed.visits[made:]]


def test_trips_that_do_not_fit_are_still_refused(steelworks):
    plan = planner.solve(steelworks, "greedy").plan
    with pytest.raises(planner.PlanError, match="every train is already built"):
        planner.solve(steelworks, start=planner.Plan([*plan.trips, plan.trips[0]]))


@pytest.mark.parametrize("visits", [-1, 1000, 1.5, "7", None])
def test_a_wrong_number_of_visits(steelworks, visits):
    with pytest.raises(planner.InputError, match="from 0 to the plan's"):
        planner.advance(steelworks, planner.solve(steelworks, "greedy"), visits)


def small(stock, trains, **more):
    ends = (Track(name, 200, parent="in", capacity=9) for name in "GABC")
    return Yard([Track("in", 400), *ends], "G", stock, trains, **more)


A, B, X = Cut("a", 1), Cut("b", 1), Cut("x", 1)
OLD = FreePlan(
    [
        Visit("B", couple=["b"]),
        Visit("A", couple=["x"]),
        Visit("C", uncouple=["x"]),
        Visit("A", couple=["a"]),
        Visit("G", uncouple=["b", "a"]),
    ]
)


@pytest.fixture
def later():
    yard = small({"A": [X, A], "B": [B]}, [Train("T", [AnyOrder(["a", "b"])])])
    return planner.advance(yard, result_of(yard, *OLD.visits), 1)


def closed(yard, name):
    return evolve(yard, tracks=[evolve(t, closed=t.id == name) for t in yard.tracks])


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda yard: closed(yard, "C"), "visit 3: cuts are left on 'C', which is closed"),
        (lambda yard: evolve(yard, stock={"A": [Cut("new", 2), X, A]}), "visit 2: from the exit"),
        (lambda yard: evolve(yard, trains=[Train("T", ["a"])]), "the plan ends before train"),
        (
            lambda yard: evolve(yard, stock={"A": [Cut("x", ["51"], only_on=["A", "B"]), A]}),
            "visit 3: wagon 51 is left on 'C', against its only_on",
        ),
    ],
)
def test_a_start_is_mended_after_an_edit(later, caplog, edit, fault):
    start = start_made_of(OLD, edited := edit(later))
    assert planner.check(edited, start)
    assert f"the start no longer fits the yard ({fault}" in caplog.text
    assert "of the 4 visits still to make are in the new list" in caplog.text


def test_a_closed_siding_changes_only_its_visit(later):
    visits = start_made_of(OLD, closed(later, "C")).plan.visits
    assert len(visits) <= 4
    assert "C" not in {visit.to for visit in visits}


def test_a_wagon_is_taken_out_of_a_half_built_train():
    yard = small({"G": [A, X], "A": [B]}, [Train("T", ["a", "b"])])
    *_, last = stages(yard, rest := [Visit("A", couple=["b"]), Visit("G", uncouple=["b"])])
    taken_out = [Visit("G", couple=["a", "x"]), Visit("B", uncouple=["x"])]
    assert list(last.visits) == [*taken_out, Visit("G", uncouple=["a"]), *rest]
    assert last.trains == 1


@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_wagon_that_joins_a_train_is_fetched_in_its_turn(place):
    old = [Visit("A", couple=["a", "b"]), Visit("G", uncouple=["a", "b"])]
    old += [Visit("B", couple=["x"]), Visit("G", uncouple=["x"])]
    first = ["b", "a"]
    first.insert(place, "new")
    yard = small(
        {"A": [A, B], "B": [X], "C": [Cut("new", 1)]}, [Train("1", first), Train("2", ["x"])]
    )
    *_, last = stages(yard, old)
    assert planner.replay(yard, FreePlan(last.visits)).cost.visits == (7 if place == 1 else 6)
    assert list(last.visits[-2:]) == old[2:]


def test_an_empty_wagon_that_has_failed_is_replaced_by_another():
    flats = [Cut(name, 1, kind="flat") for name in "fgh"]
    old = [Visit("A", couple=["failed", "f"]), Visit("G", uncouple=["failed", "f"])]
    old += [Visit("B", couple=["g", "x"]), Visit("G", uncouple=["g", "x"])]
    trains = [Train("1", [OfKind("flat", 2)]), Train("2", ["x", OfKind("flat", 1)])]
    yard = small({"A": [Cut("failed", 1), flats[0]], "B": [flats[1], X], "C": [flats[2]]}, trains)
    *_, last = stages(yard, old)
    assert [train.cuts for train in planner.replay(yard, FreePlan(last.visits)).trains] == [
        ("f", "h"),
        ("x", "g"),
    ]


@given(jobs | st.tuples(stations_and_shifts, st.just("free")))
def test_on_the_same_yard_a_plan_is_followed_as_it_is(job):
    _, visits = solved(*job)
    *_, last = stages(job[0], visits)
    assert last.visits == visits


def test_a_start_that_cannot_be_finished_is_not_used(later, caplog):
    hopeless = evolve(later, trains=[Train("T", [OfKind("flat", 1)])])
    assert planner.solve(hopeless, "greedy", start=OLD).status == "infeasible"
    assert "it is not used" in caplog.text


def test_leave_to_stand_on_a_trains_track_lapses_with_the_train(caplog):
    flats = [Cut("f", 1, kind="flat"), Cut("g", 1, kind="flat", only_on=["B"])]
    yard = small({"A": flats}, [Train("T", [OfKind("flat", 1)])])
    moves = [("A", "f", "G"), ("A", "g", "G"), ("G", "g", "B")]
    visits = [v for a, c, b in moves for v in (Visit(a, couple=[c]), Visit(b, uncouple=[c]))]
    result = result_of(yard, *visits)
    later = planner.advance(yard, result, 3)
    assert "in visit 4, 'g' is left on 'G', against its only_on" in caplog.text
    assert start_made_of(result.plan, later).plan == FreePlan([Visit("B", uncouple=["g"])])


def test_a_shift_goes_on_after_every_visit_without_a_warning(caplog):
    files = (ROOT / f"examples/shift-{name}.csv" for name in ("tracks", "wagons", "trains"))
    yard = planner.read_tables(*files, shift=ROOT / "examples/shift-settings.csv")
    result = planner.solve(yard, "greedy")
    caplog.clear()
    for made in range(result.cost.visits + 1):
        start = start_made_of(result.plan, planner.advance(yard, result, made))
        assert start.cost.visits <= result.cost.visits - made
    assert [record for record in caplog.records if record.levelno >= logging.WARNING] == []
