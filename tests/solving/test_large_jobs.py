"""Jobs at the limits, and objectives that strain the search. Their times are in the benchmarks."""

import math
import threading

import numpy as np
import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner import Cut, OfKind, Track, Train, Yard
from planner.backends.crew.assignment import assign
from planner.backends.run import Run
from planner.backends.search.free.by_minutes import RunByMinutes, visits_are_nearly_free
from planner.backends.search.tuning import FreeTuning
from planner.domain.language import load_language
from planner.ir import spare_sidings
from planner.ir.distances import distances
from planner.ir.free import facts
from planner.ir.lowering import lower
from planner.solving.replanning import start as mending
from tests.support import dijkstra

MINUTES = planner.Objective.of("minutes")


def fan(capacities, stock, trains=(), **options):
    tracks = [Track(name, 50, parent="entry", capacity=own) for name, own in capacities.items()]
    return Yard([Track("entry", 0), *tracks], "G", stock, trains, **options)


def two_wagons_on(sidings):
    capacities = dict.fromkeys(["G", *(f"S{n}" for n in range(sidings))], 5)
    return fan(capacities, {"S7": [Cut("a", 1), Cut("b", 1)]}, [Train("T", ["b"])])


@pytest.mark.parametrize("working", ["trips", "free"])
def test_two_wagons_on_thousands_of_like_sidings_get_their_proof(working):
    yard = two_wagons_on(9_990)
    result = planner.solve(yard, working=working)
    assert (result.status, result.yard) == ("optimal", yard)
    assert len(lower(yard, result.objective).problem.capacity) <= 5


def test_a_start_may_use_any_of_the_like_sidings():
    moves = [
        ("S7", "couple", "a"),
        ("S1099", "uncouple", "a"),
        ("S7", "couple", "b"),
        ("G", "uncouple", "b"),
    ]
    start = planner.FreePlan(planner.Visit(to, **{action: [cut]}) for to, action, cut in moves)
    assert planner.solve(two_wagons_on(1_100), start=start, keep=True).plan == start


@settings(max_examples=12)
@given(
    st.permutations("abc"), st.lists(st.integers(1, 2), min_size=3, max_size=3), st.integers(1, 2)
)
def test_leaving_out_spare_sidings_changes_no_optimum(order, wagons, room):
    capacities = {"G": 6, "A": 6, **{f"S{n}": room for n in range(5)}}
    cuts = [Cut(name, count) for name, count in zip("abc", wagons, strict=True)]
    yard = fan(capacities, {"A": cuts}, [Train("T", order[:2], track="A")], max_pull=2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spare_sidings, "_MOST_SIDINGS_KEPT_WHOLE", 0)
        fewer = spare_sidings.without_spare_sidings(yard, ())
    assert len(fewer.tracks) == len(yard.tracks) - 1
    assert dijkstra.optimum(fewer, ["minutes"]) == dijkstra.optimum(yard, ["minutes"])


def test_too_many_sidings_that_differ_are_refused_with_the_limit():
    yard = two_wagons_on(5_001)
    yard = evolve(yard, trains=[Train("T", ["b"], track=[t.id for t in yard.station.sidings])])
    with pytest.raises(planner.InputError, match=r"5,001 sidings .* at most 5,000"):
        planner.solve(yard)


@pytest.mark.parametrize("shape", ["ladder", "fan", "random"])
def test_the_table_of_distances_is_that_of_the_station(shape):
    station = planner.generate(sidings=17, shape=shape, seed=3).station
    ends = [track.id for track in station.dead_ends]
    expected = [[station.distance(one, other) for other in ends] for one in ends]
    assert np.array_equal(distances(station, ends), expected)


def test_a_track_that_is_listed_again_counts_once():
    cut = Cut("a", 1, only_on=["B", "A", "B"], deliver_to=["B"] * 3)
    assert (cut.only_on, cut.deliver_to) == (("B", "A"), ("B",))
    assert Train("T", ["a"], track=["B", "A"] * 1_000).tracks == ("B", "A")


def test_thousands_of_trains_by_kind_take_the_nearest_cuts_in_turn():
    cuts = [Cut(f"c{n}", 1, kind="flat", slots=1 + n % 2) for n in range(2_000)]
    trains = [Train(f"T{n}", [OfKind("flat", 1)]) for n in range(2_000)]
    lowered = lower(fan({"G": 2, "A": 3_000}, {"A": cuts}, trains), MINUTES)
    taken = [lowered.cuts[cut] for ((cut,),) in assign(lowered.problem).blocks]
    assert taken == [cut.id for cut in cuts]
    assert facts.shortest_length(lowered.problem, lowered.problem.trains[-1]) == 1


@pytest.mark.parametrize(("least", "expected"), [(0, [0]), (0.0005, [])])
def test_mending_a_long_start_stops_when_its_time_is_up(monkeypatch, least, expected):
    monkeypatch.setattr(mending, "_SECONDS_PER_CUT", least)
    yard = planner.generate(wagons=400, sidings=10, shift=True, max_pull=20, seed=1)
    old = planner.solve(yard, "greedy").plan
    edited = evolve(yard, stock={name: cuts[::-1] for name, cuts in yard.stock.items()})
    followed, stages = [], mending.stages
    monkeypatch.setattr(
        mending, "stages", lambda *given: (followed.append(s) or s for s in stages(*given))
    )
    start = mending.fitted_start(edited, old, MINUTES, 0, load_language("en"), lambda: False)
    assert [stage.followed for stage in followed] == expected
    assert start.misfit


def test_the_largest_weight_gets_its_proof():
    yard = planner.generate(wagons=3, cuts=3, targets=3, sidings=3, fill=0.3, seed=2)
    objective = {"visits": 1, "distance": 10**9}
    result = planner.solve(yard, working="free", objective=objective, time_limit=None)
    assert result.status == "optimal"
    dijkstra.assert_exact(yard, objective, result)


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        (["distance", "visits"], True),
        (["hauled"], True),
        ({"visits": 1, "distance": 10}, True),
        (["minutes"], False),
        (["visits", "distance"], False),
    ],
)
def test_a_search_by_minutes_joins_in_where_visits_are_nearly_free(objective, expected):
    yard, goal = planner.generate(seed=1), planner.Objective.of(objective, planner.Timing())
    problem = lower(yard, goal).problem
    assert visits_are_nearly_free(problem, FreeTuning()) == expected
    by_minutes = RunByMinutes(problem, Run(problem, deadline=math.inf))
    assert by_minutes.problem.stages == lower(yard, MINUTES).problem.stages


def test_with_sidings_no_distance_apart_the_plan_does_not_wander():
    yard = planner.generate(wagons=90, sidings=6, max_pull=15, seed=1)
    yard = fan(
        {t.id: t.capacity for t in yard.station.dead_ends}, yard.stock, yard.trains, max_pull=15
    )

    def visits_of(objective, enough):
        done = threading.Event()
        options = {"working": "free", "objective": objective, "workers": 1, "cancel": done}
        watch = lambda result: enough(result.cost.visits) and done.set()  # noqa: E731
        return planner.solve(yard, on_plan=watch, time_limit=120, **options).cost.visits

    crews = planner.solve(yard, "greedy", working="free").cost.visits
    by_default = visits_of("minutes", lambda visits: visits < 0.8 * crews)
    assert visits_of(["distance", "visits"], lambda visits: visits <= by_default) <= by_default
