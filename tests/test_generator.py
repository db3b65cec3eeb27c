import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner.domain.routes import Place
from planner.generator.layouts import STATIONS
from planner.generator.yards import SHAPES


@given(
    sizes=st.lists(st.integers(1, 150), min_size=3, max_size=3).map(sorted),
    sidings=st.integers(1, 20),
    fill=st.sampled_from([0.1, 0.6, 0.95, 1]),
    shape=st.sampled_from(SHAPES),
    seed=st.integers(0, 99),
)
def test_the_yard_has_the_sizes_asked_for(sizes, sidings, fill, shape, seed):
    targets, cuts, wagons = sizes
    yard = planner.generate(
        wagons=wagons,
        cuts=cuts,
        targets=targets,
        sidings=sidings,
        fill=fill,
        shape=shape,
        seed=seed,
    )
    assert [len(yard.targets), len(yard.cuts), sum(c.count for c in yard.cuts.values())] == sizes
    assert len(yard.station.sidings) == sidings
    assert sum(siding.capacity for siding in yard.station.sidings) == math.ceil(wagons / fill)


def test_a_seed_fixes_the_yard():
    assert planner.generate(seed=7) == planner.generate(seed=np.int64(7)) != planner.generate()
    # Benchmarks name their yards by seed, so a release must not change what a seed gives.
    assert planner.generate().fingerprint == "f867ed51e04f6994-3a619251d9579e10"


@pytest.mark.parametrize(("shape", "depth"), [("ladder", 15), ("fan", 4)])
def test_shapes(shape, depth):
    station = planner.generate(sidings=15, shape=shape).station
    ends = [station.assembly, *(siding.id for siding in station.sidings)]
    assert max(len(station.route(a, b)[0]) for a in ends for b in ends if a != b) == depth


def test_the_extremes():
    assert planner.generate(wagons=1, targets=0, sidings=1).trains == ()
    assert planner.generate(wagons=500_000, cuts=1, sidings=1, fill=0.5).cuts["c1"].count == 500_000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"wagons": 0}, "wagons must be at least 1"),
        ({"wagons": 10**9}, "wagons must be at most 500,000"),
        ({"wagons": 5, "cuts": 6}, "cuts must be at most 5"),
        ({"cuts": 4, "targets": 5}, "targets must be at most 4"),
        ({"sidings": 5000}, "sidings must be at most 4,999"),
        ({"fill": 60}, "fill must be at most 1"),
        ({"fill": 0}, "fill must be at least"),
        ({"fill": 5e-324}, "fill must be at least"),
        ({"fill": math.nan}, "fill must be a finite number"),
        ({"shape": "ring"}, "shape must be one of ladder, fan, random"),
        ({"seed": -1}, "seed must not be negative"),
        ({"shape": "mixed", "sidings": 2000}, "sidings must be at most"),
        ({"headshunt": -1}, "headshunt must not be negative"),
        ({"timetable": "yes"}, "timetable must be true or false"),
        ({"slack": -1}, "slack must not be negative"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(planner.InputError, match=message):
        planner.generate(**arguments)


@pytest.mark.parametrize("seed", range(3))
def test_a_shift_is_a_job_of_single_wagons_with_blocks_kinds_and_deliveries(seed):
    yard = planner.generate(wagons=300, shift=True, max_pull=25, seed=seed)
    assert yard == planner.generate(wagons=300, shift=True, max_pull=25, seed=seed)
    assert [cut.count for cut in yard.cuts.values()] == [1] * 300
    blocks = {type(block) for train in yard.trains for block in train.cuts}
    assert blocks == {planner.AnyOrder, planner.OfKind}
    assert any(cut.deliver_to for cut in yard.cuts.values())
    assert planner.solve(yard, "greedy").status == "feasible"


def open_ends(yard):
    return {yard.station.open_ends(track.id) for track in yard.station.dead_ends}


def test_stations_have_through_sidings_spurs_and_short_headshunts():
    assert open_ends(planner.generate(shape="through")) == {("near", "far")}
    mixed = planner.generate(shape="mixed", sidings=20, headshunt=12)
    assert open_ends(mixed) == {("near", "far"), ("near",), ("far",)}
    assert mixed.station["west"].capacity == mixed.station["east"].capacity == 12
    network = planner.generate(shape="network", sidings=300, wagons=3000, shift=True)
    assert len(open_ends(network)) == 3
    assert any(track.capacity and track.capacity <= 20 for track in network.station.running)
    assert planner.generate(headshunt=9).pull_limit == 9


@given(shape=st.sampled_from(STATIONS), sidings=st.integers(1, 40), seed=st.integers(0, 999))
def test_every_cut_can_be_taken_from_any_open_end_to_the_assembly_track(shape, sidings, seed):
    yard = planner.generate(shape=shape, sidings=sidings, seed=seed)
    longest = max(cut.hundredths for cut in yard.cuts.values())
    for track in yard.station.sidings:
        for end in yard.station.open_ends(track.id):
            assert yard.routes.headroom(Place(track.id, end)) >= longest
            assert yard.routes.find(Place(track.id, end), Place("G", end), longest)


@given(
    wagons=st.integers(1, 120),
    sidings=st.integers(1, 20),
    fill=st.sampled_from([0.2, 0.6, 1]),
    shape=st.sampled_from(SHAPES),
    seed=st.integers(0, 99),
)
def test_a_timetable_keeps_the_wagons_and_times_every_train(wagons, sidings, fill, shape, seed):
    sizes = {"wagons": wagons, "sidings": sidings, "fill": fill, "shape": shape, "seed": seed}
    yard = planner.generate(timetable=True, **sizes)
    assert yard.cuts.keys() == planner.generate(shift=True, **sizes).cuts.keys()
    assert all(train.due > 0 for train in yard.trains)
    assert planner.yard_from_dict(planner.yard_to_dict(yard)) == yard


def test_a_timetable_uses_every_key_of_a_shift():
    yard = planner.generate(wagons=400, sidings=12, timetable=True)
    assert yard == planner.generate(wagons=400, sidings=12, timetable=True)
    keys = {
        yard.tracks: ("opens", "run_in", "reserved"),
        yard.trains: ("due", "leaves", "track"),
        tuple(yard.cuts.values()): ("due", "fixed"),
        (yard,): ("start", "handover"),
    }
    for items, names in keys.items():
        for name in names:
            assert any(getattr(item, name) for item in items), name
    tight = planner.generate(wagons=400, sidings=12, timetable=True, slack=0.5)
    assert [t.due for t in tight.trains] == pytest.approx([t.due / 2 for t in yard.trains], abs=5)


@pytest.mark.parametrize("shift", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_safety_adds_rules_that_a_plan_can_keep_and_changes_nothing_else(shift, seed):
    options = {"wagons": 90, "fill": 0.4, "shift": shift, "max_pull": 20, "seed": seed}
    plain, yard = planner.generate(**options), planner.generate(**options, safety=True)
    assert {"weight", "separation"} == yard.features - plain.features
    assert (yard.tracks, yard.targets, yard.warnings) == (plain.tracks, plain.targets, ())
    assert planner.solve(yard, "greedy").plan is not None


@given(
    trains=st.integers(1, 5),
    each=st.integers(1, 40),
    options=st.fixed_dictionaries(
        {"shape": st.sampled_from(SHAPES), "seed": st.integers(0, 99), "safety": st.booleans()},
        optional={"cuts": st.just(1), "sidings": st.integers(1, 12), "fill": st.just(1)},
    ),
)
def test_a_day_has_the_trains_and_wagons_asked_for(trains, each, options):
    yard = planner.generate(day=trains, wagons=trains * each, **options)
    assert yard == planner.generate(day=trains, wagons=trains * each, **options)
    assert not yard.warnings
    asked = [
        own.wagons if isinstance(own, planner.OfKind) else sum(yard.cuts[c].count for c in own.cuts)
        for train in yard.trains
        for own in train.cuts
    ]
    assert (len(yard.trains), sum(asked)) == (trains, trains * each)
    assert all(train.from_ and train.due < train.leaves for train in yard.trains)


@pytest.mark.parametrize("day", [0, 61, 2.5, "3"])
def test_a_day_needs_a_wagon_for_each_train(day):
    with pytest.raises(planner.InputError, match=r"^day "):
        planner.generate(day=day, wagons=60)
