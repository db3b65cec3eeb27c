"""A key is declared once. These fail for a new key until all that follows from it is right."""

import json
from importlib import resources

import jsonschema
import pytest
from attrs import evolve, field, frozen

import planner
from planner import Apart, Arrival, Cut, Locomotive, Operation, Timing, Track, Train, Yard
from planner.backends import Abilities, Verdict, registry
from planner.domain import values
from planner.domain.keys import key, keyed, keys_of
from planner.formats.yard_json import yard_from_dict, yard_to_dict
from planner.ir.spare_sidings import without_spare_sidings

TRACKS = [Track("lead", 50), *(Track(name, 90, parent="lead", capacity=9) for name in "ABG")]
PLAIN = Yard(TRACKS, "G", {"A": [Cut("a", ["1"]), Cut("b", 1), Cut("c", 1)]}, [Train("T", ["b"])])
WEIGHED = evolve(PLAIN, stock={"A": [evolve(cut, tonnes=20) for cut in PLAIN.stock["A"]]})

EXAMPLES = {
    Track: {
        "length": 91,
        "capacity": 8,
        "closed": True,
        "use": "siding",
        "opens": 0,
        "run_in": 5,
        "reserved": True,
        "max_tonnes": 90,
        "closures": [[10, 20]],
        "for_kinds": ["flat"],
    },
    Cut: {
        "wagons": 2,
        "slots": 1.5,
        "only_on": ["A"],
        "marks": {"1": {"cargo": "coal"}},
        "kind": "flat",
        "deliver_to": ["B"],
        "due": 0,
        "fixed": True,
        "classes": "gas",
        "tonnes": 80.125,
        "stops": ["washing"],
    },
    Train: {"track": "B", "due": 0, "leaves": 30, "head": "far", "from_": ["B"]},
    Yard: {
        "max_pull": 2,
        "ends": ["west", "east"],
        "slot_metres": 12,
        "name": "Mill",
        "start": "08:00",
        "timing": Timing(speed=7),
        "handover": 5,
        "max_tonnes": 90,
        "apart": [Apart("gas", "tail", 1)],
        "breaks": [[10, 20]],
        "arrivals": [Arrival("3501", 10, ["B"], [Cut("d", 1)])],
        "operations": [Operation("washing", ["B"], 5)],
        "whole_day": True,
    },
}
STRUCTURE = {"id", "parent", "cuts", "tracks", "assembly", "stock", "trains", "locomotive"}
NO_CONDITION = {"marks", "ends", "name", "start", "timing", "use", "slot_metres"}
"""No proof rests on these. A result has its own timing, and the last two do nothing in a tree."""
KEYS = [(item, name) for item in EXAMPLES for name in keys_of(item) if name not in STRUCTURE]
each_key = pytest.mark.parametrize(("item", "name"), KEYS)


def before_and_after(item, name):
    def with_cut(yard, **changes):
        first, *rest = yard.stock["A"]
        return evolve(yard, stock={"A": [evolve(first, **changes), *rest]})

    change, before = {name: EXAMPLES[item][name]}, PLAIN
    if name == "max_tonnes":
        before = WEIGHED
    elif name in ("classes", "tonnes", "head"):
        before = evolve(PLAIN, apart=EXAMPLES[Yard]["apart"])
    elif name == "stops":
        before = evolve(PLAIN, operations=EXAMPLES[Yard]["operations"])
    if item is Cut:
        before = with_cut(PLAIN, deliver_to=["B"]) if name == "due" else before
        return before, with_cut(before, **change)
    if item is Track:
        tracks = [evolve(t, **change) if t.id == "B" else t for t in TRACKS]
        return before, evolve(before, tracks=tracks)
    if item is Train:
        return before, evolve(before, trains=[evolve(PLAIN.trains[0], **change)])
    return before, evolve(before, **change)


@each_key
def test_a_key_is_written_and_read_in_its_version(item, name):
    before, yard = before_and_after(item, name)
    written = json.loads(json.dumps(yard_to_dict(yard)))
    assert yard_from_dict(written) == yard != before
    assert written["version"] == keys_of(item)[name].since
    schema = (resources.files("planner") / "schemas" / "yard.schema.json").read_text("utf-8")
    jsonschema.validate(written, json.loads(schema))


@each_key
def test_a_key_that_a_proof_rests_on_is_in_the_fingerprint(item, name):
    before, yard = before_and_after(item, name)
    assert (yard.fingerprint == before.fingerprint) == (name in NO_CONDITION)


@each_key
def test_a_key_is_checked(item, name):
    examples = {Track: TRACKS[1], Cut: PLAIN.cuts["a"], Train: PLAIN.trains[0], Yard: PLAIN}
    with pytest.raises(planner.InputError, match=name):
        evolve(examples[item], **{name: object()})


@each_key
def test_a_key_gives_its_feature(item, name):
    before, yard = before_and_after(item, name)
    feature = keys_of(item)[name].feature
    given = {feature, "clock" if feature in ("events", "breaks") else None} - {None}
    assert yard.features == before.features | given
    assert name == "stops" or not given & (before.features - {"clock"})


@pytest.mark.parametrize("name", sorted(EXAMPLES[Track].keys() - {"length", "capacity", "use"}))
def test_a_siding_with_a_rule_of_its_own_is_not_left_out_as_spare(name):
    spare = [Track(f"S{n}", 90, parent="lead", capacity=9) for n in range(1_001)]
    spare[-1] = evolve(spare[-1], **{name: EXAMPLES[Track][name]})
    kept = without_spare_sidings(evolve(WEIGHED, tracks=TRACKS + spare), ())
    assert "S1000" in kept.station
    assert "S999" not in kept.station


def test_features_that_no_single_key_gives():
    def features(**changes):
        return evolve(PLAIN, **changes).features

    assert features() == set()
    assert features(trains=[Train("T", [{"any_order": ["a", "b"]}])]) == {"blocks"}
    assert features(locomotive=Locomotive("A")) == {"under way"}
    headshunt = Track("H", 9, parent="B", use="running")
    through = [evolve(t, use="siding") if t.id == "B" else t for t in TRACKS]
    assert features(tracks=[*through, headshunt]) == {"layout", "network"}


@pytest.mark.parametrize("title", ["name", "start", "ends"])
def test_a_title_does_not_rule_out_trips(title, tmp_path):
    yard = before_and_after(Yard, title)[1]
    result = planner.solve(yard, working="trips")
    assert yard.needs_free_working is None
    assert result.plan == planner.solve(PLAIN).plan
    planner.write_result(result, tmp_path / "plan.json")
    planner.write_report(yard, planner.read_result(tmp_path / "plan.json"), tmp_path / "a.html")
    assert planner.solve(yard, "greedy").working == "free", "the default is as it was released"


def test_trips_refuse_a_named_yard_whose_train_outgrows_the_assembly_track():
    yard = evolve(PLAIN, name="Mill", tracks=[*TRACKS[:3], evolve(TRACKS[3], capacity=0.5)])
    with pytest.raises(planner.InputError, match=r"not trips: .*'T'"):
        planner.solve(yard, working="trips")


@keyed
@frozen
class WithAxles(Cut):
    axles: float = field(default=0, metadata=key(values.check_number, since=4, feature="axles"))


def with_axles(axles):
    return evolve(PLAIN, stock={"A": [WithAxles(n, 1, axles * (n == "c")) for n in "abc"]})


def test_a_later_key_needs_no_more_than_its_declaration():
    assert (with_axles(0).version, with_axles(0).fingerprint) == (1, PLAIN.fingerprint)
    assert (with_axles(5).version, with_axles(5).features) == (4, {"axles"})
    assert with_axles(5).needs_free_working == "cut 'c' has axles"
    assert with_axles(6).fingerprint != with_axles(5).fingerprint == with_axles(5.0).fingerprint


def test_a_later_feature_is_refused_by_name(monkeypatch, tmp_path):
    class Released:
        abilities = Abilities(workings=("free",), stations=True, clock=True)

        def prepare_free(self):
            pass

        def solve_free(self, problem, run):
            return Verdict.STOPPED

    monkeypatch.setitem(registry._listings, "mine", registry.Listing(Released, ""))
    with pytest.raises(planner.UnsupportedError, match="mine does not know axles"):
        planner.solve(with_axles(5), "mine")
    with pytest.raises(planner.UnsupportedError, match="minizinc model does not know axles"):
        planner.export(with_axles(5), tmp_path / "model")
    with pytest.raises(planner.UnsupportedError, match="mine does not know separation, weight"):
        planner.solve(evolve(WEIGHED, max_tonnes=90, apart=EXAMPLES[Yard]["apart"]), "mine")
    Released.abilities = evolve(Released.abilities, features=["axles"])
    assert planner.solve(with_axles(5), "mine").status == "unknown"
