"""Yards and results built in Python. The faults that a file can have are in tests/formats."""

import pickle
from decimal import Decimal

import attrs
import numpy as np
import pytest

import planner
from planner import Cost, Cut, Drop, Plan, Pull, Result, Track, Train, Trip, Yard
from planner.domain.limits import MAX_CUTS

TRACKS = [
    Track("entry", 100),
    *(Track(end, 50, parent="entry", capacity=3.3) for end in ("G", "A", "B")),
]


def test_any_iterable_and_any_kind_of_number_will_do():
    coal = Cut("coal", np.int64(2), slots=Decimal("2.25"), only_on=iter(["B"]))
    loose = Yard(iter(TRACKS), "G", {"A": iter([coal]), "B": []}, iter([Train("T", [coal])]))
    plain_coal = Cut("coal", 2, slots=2.25, only_on=("B",))
    assert {loose} == {Yard(TRACKS, "G", {"A": [plain_coal]}, [Train("T", ["coal"])])}


def test_a_yard_cannot_be_changed_but_can_be_copied(yard):
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        yard.max_pull = 1
    with pytest.raises(TypeError):
        yard.stock["B"] = ()
    assert pickle.loads(pickle.dumps(yard)) == yard
    assert [attrs.evolve(yard, max_pull=most).pull_limit for most in (0, 9, None)] == [0, 6, 6]


def test_equal_yards_list_their_cuts_alike(yard):
    turned = attrs.evolve(yard, stock=dict(reversed(list(yard.stock.items()))))
    assert (turned, list(turned.cuts)) == (yard, list(yard.cuts))
    assert turned.fingerprint == yard.fingerprint


def test_slots_add_up_exactly():
    assert 1.1 + 1.1 + 1.1 > 3.3
    yard = Yard(TRACKS, "G", {"A": [Cut(name, 1, slots=1.1) for name in "abc"]})
    assert sum(cut.hundredths for cut in yard.cuts.values()) == 330


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Track(7, 10), "track 7: id must be text"),
        (lambda: Track("t", 10**5000), "but is a number of over 30 digits"),
        (lambda: Cut("c", [10**5000]), "has an item that must be text"),
        (lambda: Cut("c", "501"), "must be a count or a list of wagon numbers"),
        (lambda: Cut("c", 1, only_on="A"), "only_on must be a list"),
        (lambda: Cut("c", 1, marks=["x"]), "marks must give each wagon number"),
        (lambda: Train("T", "coal"), "train 'T': cuts must be a list"),
        (lambda: Yard([{"id": "t"}], "t"), "tracks must be a list of Track objects"),
        (lambda: Yard(TRACKS, TRACKS[1]), "assembly must be text"),
        (lambda: Yard(TRACKS, "G", [Cut("c", 1)]), "stock must map each siding's id"),
        (lambda: Yard(TRACKS, "G", {"A": Cut("c", 1)}), "must be a list of Cut objects"),
        (lambda: Yard(TRACKS, "G", {"A": [Cut("c", 1)] * (MAX_CUTS + 1)}), "100,001 cuts"),
        (lambda: Yard(TRACKS, "G", {}, [Train("T", [])] * (MAX_CUTS + 1)), "100,001 trains"),
        (lambda: Drop("A", "coal"), "cuts must be a list"),
        (lambda: Trip("T", "c", "A", [Drop("B", ["d"])]), "must be a list of Pull objects"),
        (lambda: Plan([Pull([])]), "must be a list of Trip objects"),
        (lambda: Cost(1, -1, 0), "wagons must not be negative"),
        (lambda: Result(status="good", backend=""), "status must be one of optimal,"),
        (lambda: Result(status="optimal", backend=""), "needs trips and a cost"),
        (lambda: Result(status="unknown", backend="", plan=Plan([])), "can have no trips"),
    ],
)
def test_a_wrong_argument_is_named(build, message):
    with pytest.raises(planner.InputError, match=message):
        build()
