"""Reasons, cures and mending under safety rules."""

from itertools import combinations_with_replacement, permutations

import pytest
from attrs import evolve
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import planner
from planner import AnyOrder, Apart, Cut, OfKind, Track, Train, Yard
from planner.ir.free.lowering import lower
from planner.ir.free.make_up import EXTRA, Sort, with_fewest
from tests.support import dijkstra
from tests.support.safety_strategies import safe_stations, safe_trees

FAN = [Track("entry", 0), *(Track(name, 0, parent="entry", capacity=20) for name in "A5CG")]
GAS, ACID = Cut("g", 2, classes="gas"), Cut("a", 1, classes="acid")
SPARE = [Cut(f"{kind}{n}", 1, kind=kind) for kind in ("flat", "van") for n in range(4)]


def short_of_barriers(*rules, blocks=("g",)):
    return Yard(FAN, "G", {"A": [GAS, ACID], "C": SPARE}, [Train("2401", blocks)], apart=rules)


def test_a_train_that_lacks_barriers_is_offered_them_of_each_kind():
    yard = short_of_barriers(Apart("gas", ["locomotive", "acid"], 3, in_="train"))
    result = planner.solve(yard, workers=1)
    assert (
        result.reason == "train 2401 needs 3 more barrier wagons between “gas” and its locomotive"
    )
    assert result.reason.cuts == ("g",)
    assert result.cures == (
        "add barrier wagons of kind “flat”: 3 wagons to train 2401",
        "add barrier wagons of kind “van”: 3 wagons to train 2401",
        "leave out train 2401",
    )
    assert result.cures[1].yard == planner.add_barriers(yard, "van")
    assert result.cures[1].yard == evolve(yard, trains=[Train("2401", ["g", OfKind("van", 3)])])
    russian = planner.solve(yard, "greedy", lang="ru")
    assert russian.reason == (
        "в состав 2401 нужно поставить ещё 3 вагона прикрытия между вагонами класса «gas» и "
        "локомотивом"
    )


def test_barriers_may_part_a_block_and_serve_several_rules():
    rules = (
        Apart("gas", "acid", 2, in_="train"),
        Apart("acid", ["tail", "locomotive"], 1, in_="train"),
    )
    yard = short_of_barriers(*rules, blocks=[AnyOrder(["g", "a"])])
    reason = planner.solve(yard, "greedy").reason
    assert reason.startswith("train 2401 needs 3 more barrier wagons to keep the separation rules")
    cured = planner.add_barriers(yard, "flat")
    assert sum(b.wagons for b in cured.trains[0].cuts if isinstance(b, OfKind)) == 3
    assert planner.solve(cured, "greedy").plan is not None


@pytest.mark.parametrize(("kind", "hint"), [("flat", ""), ("flats", "; did you mean 'flat'?")])
def test_too_few_barriers_of_a_kind_is_an_error(kind, hint):
    yard = short_of_barriers(Apart("gas", "tail", 5))
    with pytest.raises(planner.InputError) as error:
        planner.add_barriers(yard, kind)
    assert str(error.value).endswith(f"or can serve as barriers{hint}")


@pytest.mark.parametrize(
    ("at", "goal", "limit", "reason"),
    [
        ("5", "C", None, "12 weighs 1,620 t, and track 5 takes 1,200 t"),
        ("A", "5", None, "12 weighs 1,620 t, and track 5 takes 1,200 t"),
        (
            "A",
            "C",
            1619.999,
            "12 must move, but weighs 1,620 t, and the string may weigh 1,619.999 t",
        ),
    ],
)
def test_a_cut_that_is_too_heavy_is_named_with_the_limit(at, goal, limit, reason):
    tracks = [evolve(track, max_tonnes=1200) if track.id == "5" else track for track in FAN]
    yard = Yard(
        tracks, "G", {at: [Cut("12", 18, tonnes=1620, deliver_to=[goal])]}, max_tonnes=limit
    )
    result = planner.solve(yard, workers=1)
    assert (result.reason, result.cures) == (reason, ("leave out the delivery of 12",))


def test_a_yard_with_too_few_barriers_for_the_string_says_so():
    stock = {"A": [evolve(GAS, deliver_to=["C"]), Cut("x", 1)]}
    yard = Yard(FAN, "G", stock, apart=[Apart("gas", "locomotive", 2)])
    assert planner.solve(yard, "greedy").reason == (
        "g must move, but “gas” needs 2 barrier wagons between it and the locomotive, "
        "and the yard has 1 to give"
    )


@settings(max_examples=settings().max_examples // 5)
@given(safe_trees(max_cuts=4) | safe_stations(max_cuts=3))
def test_every_cure_has_a_plan_and_loosens_no_safety_rule(yard):
    assume(dijkstra.optimum(yard, ["visits"]) is None)
    heads = {train.id: train.head for train in yard.trains}
    for cure in planner.solve(yard, objective="visits", workers=1).cures:
        cured = cure.yard
        assert dijkstra.optimum(cured, ["visits"]) is not None
        assert (cured.apart, cured.max_tonnes) == (yard.apart, yard.max_tonnes)
        assert [t.max_tonnes for t in cured.tracks] == [t.max_tonnes for t in yard.tracks]
        assert all(train.head == heads[train.id] for train in cured.trains)
        for name, cut in cured.cuts.items():
            assert (cut.classes, cut.tonnes) == (yard.cuts[name].classes, yard.cuts[name].tonnes)


@given(safe_trees(7, 4) | safe_stations(6, 4), st.booleans())
def test_a_plan_that_was_made_without_the_rules_is_mended_to_keep_them(yard, keep):
    tracks = [evolve(track, max_tonnes=None) for track in yard.tracks]
    old = planner.solve(
        evolve(yard, tracks=tracks, max_tonnes=None, apart=[]), "greedy", working="free"
    )
    assume(old.plan is not None)
    started = planner.solve(yard, "greedy", start=old.plan, keep=keep)
    planner.check(yard, started)
    assert started.plan is not None or planner.solve(yard, "greedy").plan is None


def crowded(metres):
    """One more slot is wanted on B or on C, or else the closed siding."""
    tracks = [Track("entry", 300), Track("G", 300, parent="entry", capacity=9)]
    tracks += [Track("A", 300, parent="entry", capacity=4, closed=True)]
    tracks += [
        Track(n, own, parent="entry", capacity=2) for n, own in zip("BC", metres, strict=True)
    ]
    return Yard(tracks, "G", {"A": [Cut("x", 3), Cut("a", 1)]}, [Train("T", ["a"])])


@pytest.mark.parametrize("working", ["trips", "free"])
def test_the_cure_of_room_that_a_track_is_too_short_for_says_so_and_comes_last(working):
    cures = planner.solve(crowded([30, 42]), working=working, workers=1).cures
    assert "make room for 1 more slot on C" in cures[:-1]
    assert (
        cures[-1] == "make room for 1 more slot on B, although B is 30 m long and would need 42 m"
    )
    assert [cure.doubtful for cure in cures] == [False] * (len(cures) - 1) + [True]


def test_the_cure_that_moves_a_fixed_cut_quotes_its_defects():
    marks = {"71": {"cargo": "coal", "defect": "flat wheel"}}
    stock = {"A": [Cut("x", ["71"], fixed=True, marks=marks), Cut("a", 1)]}
    cures = planner.solve(Yard(FAN, "G", stock, [Train("T", ["a"])]), "greedy").cures
    assert cures[0] == "let x (wagon 71) be moved, although x is marked “defect: flat wheel”"


@given(safe_trees(max_cuts=4))
def test_the_barriers_that_a_train_is_said_to_lack_are_the_fewest(yard):
    lowered, trains = lower(yard, planner.Objective(["minutes"])), {t.id: t for t in yard.trains}
    job, plain = dijkstra.Job(yard), Sort(EXTRA, 0, 1)
    extras = {"G": [*yard.stock.get("G", ()), Cut("extra", 1, slots=0.01, tonnes=1)]}
    roomy = [evolve(t, capacity=99) if t.id == "G" else t for t in yard.tracks]
    judge = dijkstra.Job(evolve(yard, tracks=roomy, stock={**yard.stock, **extras}))

    def will_do(train, row, count):
        for places in combinations_with_replacement(range(len(row) + 1), count):
            longer = list(row if train.head != "far" else row[::-1])
            for place in reversed(places):
                longer.insert(place, "extra")
            if judge._are_apart("train", tuple(longer)):
                return True
        return False

    for name, train in zip(lowered.trains, lowered.problem.trains, strict=True):
        if train.ends:
            order, is_fewest = with_fewest(lowered.problem, train, [plain] * 12)
            rows = (row for n in range(5) for row in permutations(yard.cuts, n))
            rows = [row for row in rows if job._is(trains[name].cuts, row)]
            counts = (n for n in range(13) for row in rows if will_do(trains[name], row, n))
            assert (order if order is None else order.count(plain)) == next(counts, None)
            assert is_fewest
