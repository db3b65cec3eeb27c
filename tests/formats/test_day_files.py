"""The keys of a whole day in yard and result files, and what is refused."""

import logging

import pytest
from attrs import evolve

import planner
from planner import Arrival, Cut, Event, InputError, OfKind, Operation, Train
from planner.domain.language import load_language
from tests.fixtures import DAY_RESULT, DAY_YARD, GONE, document
from tests.support.plant import plant


def read(changes=()):
    return planner.yard_from_dict(document(DAY_YARD, changes))


def test_the_fixtures_are_written_as_they_are_read():
    yard, result = planner.read_yard(DAY_YARD), planner.read_result(DAY_RESULT)
    assert planner.yard_to_dict(yard) == document(DAY_YARD)
    assert result.to_dict() == document(DAY_RESULT)
    assert result.fingerprint == yard.fingerprint
    assert planner.check(yard, result).events == result.plan.events
    assert yard.warnings == ()


def test_one_name_stands_for_a_list_of_one():
    names = {"arrivals/0/on": "R", "operations/0/on": "rack", "arrivals/0/cuts/0/stops": "weighing"}
    assert read(names) == read()
    assert read({"trains/0/from": "D"}).trains[0].from_ == ("D",)


def test_a_snapshot_may_have_lost_the_last_wagon_of_a_kind():
    yard = read({"operations/0/kind": "hopper", "whole_day": True})
    assert planner.solve(yard).status == "infeasible"


def test_no_class_differs_from_the_same_class():
    emptied = read({"operations/1/becomes": {"class": []}})
    assert planner.yard_to_dict(emptied)["operations"][1]["becomes"] == {"class": []}
    assert read({"operations/1/becomes": {}}) == read() != emptied


@pytest.mark.parametrize(
    ("place", "value"),
    [
        *(("arrivals/1/at", 220), ("arrivals/1/minutes", 1), ("arrivals/1/on", ["D"])),
        *(("operations/0/minutes", 1), ("operations/0/wagons", 8), ("operations/0/due", 1)),
        *(("operations/0/becomes/wagon_tonnes", 70), ("arrivals/1/cuts/0/wagons", 3)),
    ],
)
def test_other_times_and_rules_leave_the_task_as_it_is(place, value):
    task, conditions = read({place: value}).fingerprint.split("-")
    assert (task, conditions) != tuple(read().fingerprint.split("-"))
    assert read().fingerprint.startswith(task)


def test_the_fingerprint_minds_the_order_of_arriving_cuts_but_no_mark_or_decimal_point():
    yard = read()
    first, second = yard.arrivals
    turned = evolve(yard, arrivals=[evolve(first, cuts=first.cuts[::-1]), second])
    assert turned.fingerprint[:16] != yard.fingerprint[:16]
    numbered = [evolve(second.cuts[0], wagons=list("1234"), marks={"1": {"a": "b"}})]
    arrivals = [evolve(first, at=20.0), evolve(second, cuts=numbered)]
    assert evolve(yard, arrivals=arrivals, breaks=[(240.0, 270)]).fingerprint == yard.fingerprint


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        (
            {"arrivals/0/cuts/0/stops": ["weighting"]},
            "the stop 'weighting' is no operation; did you mean 'weighing'?",
        ),
        ({"arrivals/0/cuts/0/stops": ["x"]}, "add it to operations, or take it out of stops"),
        ({"arrivals/0/cuts/0/stops": ["weighing"] * 101}, "stops must list at most 100"),
        (
            {"arrivals/0/cuts/0/wagons": 9},
            "arrival '3501' takes 13 slots, and the longest of its tracks has 12; add",
        ),
        (
            {"operations/1/at_once": 1},
            "cut 'additives' has 2 wagons, and operation 'weighing' serves at most 1 at once",
        ),
        (
            {"trains/0/cuts/0/kind": "deisel", "whole_day": GONE},
            "train '3502' asks for the kind 'deisel', which no cut has and no operation yields",
        ),
        (
            {"operations/0/kind": "hopper", "whole_day": GONE},
            "operation 'loading' asks for the kind 'hopper'",
        ),
        ({"operations/0/kind": GONE}, "operation 'loading' has wagons but no kind"),
        ({"operations/0/wagons": GONE}, "operation 'loading' has a kind but no wagons"),
        (
            {"operations/0/becomes": GONE},
            "so it must change that; give it becomes with another kind",
        ),
        ({"operations/0/becomes/kind": "empty tank"}, "so it must change that"),
        ({"operations/0/becomes/tonnes": 5}, "operation 'loading', becomes: unknown key 'tonnes'"),
        (
            {"operations/0/on": ["D"]},
            "operation 'loading': on names 'D': an operation is never on the assembly track",
        ),
        ({"operations/0/on": ["rak"]}, "on names 'rak': unknown siding; did you mean 'rack'?"),
        ({"operations/0/on": []}, "operation 'loading': on must list at least one"),
        ({"operations/1/minutes": GONE}, "operation 'weighing': the key 'minutes' is missing"),
        (
            {"operations/+": {"id": "weighing", "on": "1", "minutes": 1}},
            "operation 'weighing': the id is repeated",
        ),
        ({"arrivals/1/id": "3501"}, "arrival '3501': the id is repeated"),
        ({"arrivals/1/on": ["lead"]}, "arrival '3503': on names 'lead': it is a running track"),
        ({"arrivals/1/at": "09:00"}, "arrival '3503': at must be a number, not '09:00'"),
        ({"arrivals/1/cuts": []}, "arrival '3503': cuts must list at least one"),
        ({"arrivals/1/cuts/0/id": GONE}, "cut number 1 of arrival '3503': the key 'id' is missing"),
        ({"arrivals/1/cuts/0/id": "spare"}, "cut 'spare': the id is repeated"),
        (
            {"arrivals/1/cuts/0/fixed": True},
            "cut 'b' is fixed, so it cannot come in arrival '3503'",
        ),
        ({"arrivals/1/cuts/0/tonnes": GONE}, "cut 'b' has no tonnes"),
        (
            {"stock/1/0/fixed": True, "stock/1/0/stops": "weighing"},
            "is fixed, so it cannot have stops",
        ),
        ({"trains/0/track": "1", "trains/0/leaves": GONE}, "train '3502' has both from and track"),
        ({"trains/0/from": ["X"]}, "train '3502': from names 'X': unknown siding"),
        ({"breaks": [240, 270]}, "breaks must be a list of pairs of minutes, such as [[240, 270]]"),
        ({"breaks": [[270, 240]]}, "breaks must end after they start, but one is [270, 240]"),
        ({"breaks": [[0, 1]] * 1001}, "breaks must list at most 1,000"),
        ({"tracks/0/closures": [[0, 1]]}, "only a siding or the assembly track can have closures"),
        ({"operations": [{}] * 1001}, "1,001 operations; the limit is 1,000"),
        ({"arrivals": [{}] * 10_001}, "10,001 arrivals; the limit is 10,000"),
        ({"version": 3}, 'which version 3 does not allow; write "version": 4'),
    ],
)
def test_a_fault_names_its_item_and_causes_no_other(changes, fault):
    with pytest.raises(InputError) as refusal:
        read(changes)
    [found] = refusal.value.faults
    assert fault in found
    assert load_language("ru").of(found) != found


def test_a_cut_of_the_kind_may_be_too_large_only_if_others_can_be_served():
    def loading(wagons):
        operation = Operation(
            "x", "rack", 1, at_once=2, kind="a", wagons=wagons, becomes={"kind": "b"}
        )
        stock = {"R": [Cut("small", 1, kind="a"), Cut("large", 3, kind="a")]}
        return plant(stock=stock, operations=[operation])

    assert planner.solve(loading(1), "greedy").plan.events[0].cuts == ("small",)
    with pytest.raises(InputError, match=r"cut 'large' has 3 wagons.*split the cut"):
        loading(3)


def test_too_few_wagons_are_no_fault_of_the_file():
    trains = [Train("T", [OfKind("tank", 2)], from_="R")]
    yard = plant(arrivals=[Arrival("in", 0, "R", [Cut("a", 1, kind="tank")])], trains=trains)
    result = planner.solve(yard, "greedy", time_limit=0)
    assert result.status == "infeasible"
    assert (
        "ask for 2 wagons, and all that stands, arrives or is yielded comes to 1" in result.reason
    )


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (
            {"operations/0/becomes/wagon_tonnes": GONE},
            "changes the kind of a cut but not its weight",
        ),
        (
            {"operations/0/becomes/class": "flamable"},
            "gives the class 'flamable', but no rule names it",
        ),
        ({"operations/0/becomes/class": GONE}, "names the class 'flammable', but no cut has it"),
    ],
)
def test_what_a_cut_becomes_may_get_a_warning(changes, warning, caplog):
    with caplog.at_level(logging.WARNING, "planner"):
        read(changes)
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"events/0/send": "3502"}, "event 1: it must have exactly one of receive, operation and"),
        ({"events/0": {"after": 0, "on": "R", "receive": "x", "cuts": ["a"]}}, "only an operation"),
        ({"events/1/after": -1}, "event 2: after must not be negative"),
        ({"events/1/on": GONE}, "event 2: the key 'on' is missing"),
        ({"version": 3}, "only version 4 has events"),
    ],
)
def test_a_faulty_event_is_named(changes, fault):
    with pytest.raises(InputError, match=fault):
        planner.result_from_dict(document(DAY_RESULT, changes))


def test_the_classes_check_their_arguments():
    with pytest.raises(InputError, match="arrival 'x': cuts must be a list of Cut objects"):
        Arrival("x", 0, "R", ["a"])
    with pytest.raises(InputError, match="operation 'x': becomes must be a Becomes"):
        Operation("x", "R", 0, becomes="diesel")
    with pytest.raises(InputError, match="exactly one of"):
        Event(0, "R")
    assert Event(0, "R", send="T", start=5, end=6) == Event(0, "R", send="T")
