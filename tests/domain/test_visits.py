"""The rules of free working, as `replay` and `check` state them."""

import pickle

import pytest
from attrs import evolve
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import planner
from planner import AnyOrder, Cut, FreePlan, Locomotive, OfKind, Track, Train, Visit, Yard
from tests.fixtures import FREE_RESULT, FREE_YARD, GONE, document
from tests.support import dijkstra, free_strategies, strategies


def fixture(yard_changes=(), result_changes=()):
    yard = planner.yard_from_dict(document(FREE_YARD, yard_changes))
    return yard, planner.result_from_dict(document(FREE_RESULT, result_changes))


def test_a_plan_with_every_rule_is_replayed():
    yard, result = fixture()
    replayed = planner.check(yard, result)
    # 9 x 3 + 19 x 0.1 + 880 m at 8 km/h
    assert replayed.cost == planner.FreeCost(9, 19, 880, 35.5)
    assert [(t.train, t.track, t.cuts, t.visits) for t in replayed.trains] == [
        ("1", "Out", ("ore", "logs", "acid", "flat 1"), 6),
        ("2", "Юг", ("crane",), 9),
    ]
    assert (replayed.states[5]["Out"], replayed.states[6]["Out"]) == (("acid", "logs", "ore"), ())
    assert result.fingerprint == yard.fingerprint
    assert result.to_dict() == document(FREE_RESULT)
    assert planner.yard_to_dict(yard) == document(FREE_YARD)


@pytest.mark.parametrize(
    ("yard_changes", "result_changes", "message"),
    [
        ({}, {"visits/0/to": "lead"}, "visit 1: 'lead' is not a dead end"),
        ({}, {"visits/0/to": "Shed"}, "visit 1: cuts are left on 'Shed', which is closed"),
        ({}, {"visits/0/uncouple": []}, "visit 1: a visit must either couple or uncouple"),
        ({}, {"visits/0/couple": ["ore"]}, "visit 1: a visit must either couple or uncouple"),
        ({}, {"visits/1/couple/0": "acid"}, "visit 2: from the exit, 'A' holds 'salt' where"),
        ({}, {"visits/2/uncouple": ["acid"]}, "visit 3: from its far end, the string holds 'flat"),
        ({}, {"visits/3/to": "A"}, "visit 4: 'acid' is left on 'A', against its only_on"),
        ({}, {"visits/1/couple/+": "flat 2"}, "visit 2: the string takes 7.55 slots, over the"),
        ({"tracks/5/capacity": 1.99}, {}, "visit 3: 'B' is overfilled: 2 slots in a capacity of"),
        ({"trains/0/cuts/2/wagons": 3}, {}, "the plan ends before train '1' has left"),
        ({}, {"visits/8": GONE}, r"ends with \['crane'\] still in the string"),
        ({}, {"visits/8/to": "B"}, "before train '2' stands alone on 'B' or 'Юг'"),
        ({}, {"visits/6/to": "B"}, "ends with 'salt' on 'B', against its deliver_to"),
        ({}, {"visits/6/to": "Out"}, r"ends with \['salt'\] on the assembly track"),
    ],
)
def test_a_broken_rule_is_named(yard_changes, result_changes, message):
    yard, result = fixture(yard_changes, result_changes)
    with pytest.raises(planner.PlanError, match=message) as raised:
        planner.replay(yard, result.plan)
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


@pytest.mark.parametrize("place", ["cost/minutes", "cost/hauled", "bound/minutes", "timing/speed"])
def test_a_misstated_figure_is_found(place):
    with pytest.raises(planner.PlanError, match="the stated"):
        planner.check(*fixture({}, {place: 20}))


@pytest.mark.parametrize(
    "change",
    [
        {"stock/A/0/deliver_to": ["B"]},
        {"stock/A/3/kind": "tank"},
        {"trains/0/cuts/2/wagons": 2},
        {"trains/0/cuts/1": "acid", "trains/0/cuts/2": "logs"},
        {"trains/1/track": "B"},
        {"locomotive/at": "A"},
    ],
)
def test_the_fingerprint_covers_the_new_keys(change):
    assert fixture(change)[0].fingerprint != fixture()[0].fingerprint


def test_the_fingerprint_ignores_an_order_that_means_nothing():
    turned = {"trains/0/cuts/1/any_order": ["logs", "acid"], "trains/1/track": ["Юг", "B"]}
    assert fixture(turned)[0].fingerprint == fixture()[0].fingerprint


def test_blocks_are_written_in_python_as_classes_or_as_in_a_file():
    cut = Cut("a", 1)
    as_classes = Train("T", [cut, AnyOrder({"c", "b"}), OfKind("flat", 2)], track=["A"])
    as_file = ["a", {"any_order": ["b", "c"]}, {"kind": "flat", "wagons": 2}]
    assert as_classes == Train("T", as_file, track=("A",))


def small_yard(stock, trains, **options):
    tracks = [Track("entry", 0), *(Track(name, 0, parent="entry", capacity=4) for name in "GAB")]
    return Yard(tracks, "G", stock, trains, **options)


def test_a_train_that_stands_ready_leaves_at_the_start():
    yard = small_yard({"G": [Cut("a", 1)]}, [Train("1", ["a"]), Train("2", [])])
    replayed = planner.replay(yard, FreePlan([]))
    assert [(train.train, train.visits) for train in replayed.trains] == [("1", 0), ("2", 0)]


def test_two_trains_never_share_a_track():
    flats = [Cut(name, 1, kind="flat") for name in "ab"]
    trains = [Train(name, [OfKind("flat", 1)], track=["A", "B"]) for name in "12"]
    yard = small_yard({"A": flats[:1]}, trains, locomotive=Locomotive(holding=flats[1:]))
    done = planner.replay(yard, FreePlan([Visit("B", uncouple=["b"])]))
    assert {train.track for train in done.trains} == {"A", "B"}
    with pytest.raises(planner.PlanError, match="stands alone"):
        planner.replay(evolve(yard, locomotive=Locomotive()), FreePlan([]))


@pytest.mark.parametrize("tracks", [["A", "G"], ["G", "A"]])
def test_a_train_that_stands_twice_is_the_one_on_the_assembly_track(tracks):
    stock = {track: [Cut(track, 1, kind="flat")] for track in tracks}
    yard = small_yard(stock, [Train("1", [OfKind("flat", 1)], track=tracks)])
    assert [train.track for train in planner.replay(yard, FreePlan([])).trains] == ["G"]


def test_only_what_trips_cannot_express_needs_free_working():
    with_kind = small_yard({"A": [Cut("a", 1, kind="flat")]}, [Train("1", ["a"])])
    assert planner.yard_to_dict(with_kind)["version"] == 2
    assert planner.solve(with_kind, "greedy").working == "trips"
    plain = small_yard({"A": [Cut("a", 1)]}, [], locomotive=Locomotive("G"))
    assert planner.yard_to_dict(plain)["version"] == 1


@given(strategies.yards())
def test_every_plan_of_trips_replays_as_visits(yard):
    plan = planner.solve(yard, "greedy").plan
    assume(plan is not None)
    trips = planner.replay(yard, plan)
    free = planner.replay(yard, FreePlan(trips.visits))
    assert free.cost.distance == trips.cost.distance
    assert free.states[-1] == {**trips.states[-1], yard.assembly: ()}


def is_accepted_by_the_tests_own_rules(yard, visits):
    job = dijkstra.Job(yard)
    state = job.start
    for visit in visits:
        before, count = state[1], len(visit.couple) - len(visit.uncouple)
        state = next((s for to, n, _, s in job.visits(state) if (to, n) == (visit.to, count)), None)
        if state is None or before + visit.couple != state[1] + visit.uncouple:
            return False
    return job.is_done(state)


@settings(max_examples=300)
@given(free_strategies.yards(), st.data())
def test_a_corrupted_plan_is_rejected_unless_it_keeps_the_rules(yard, data):
    plan = planner.solve(yard, "greedy", working="free").plan
    assume(plan is not None and plan.visits)
    visits = list(plan.visits)
    at = data.draw(st.integers(0, len(visits) - 1))
    visit, track = visits[at], data.draw(st.sampled_from(yard.station.dead_ends)).id
    cuts, action = visit.couple or visit.uncouple, "couple" if visit.couple else "uncouple"
    changes = [
        *([], [visit, visit], [evolve(visit, to=track)]),
        *([evolve(visit, **{action: other})] for other in (cuts[::-1], cuts[1:], cuts[:-1])),
    ]
    visits[at : at + 1] = data.draw(st.sampled_from(changes))
    if is_accepted_by_the_tests_own_rules(yard, visits):
        assert planner.replay(yard, FreePlan(visits)).cost.visits == len(visits)
    else:
        with pytest.raises(planner.PlanError):
            planner.replay(yard, FreePlan(visits))
