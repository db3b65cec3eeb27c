"""Each fault is named with its item and its cause, once, and with all the others."""

import math

import pytest

import planner
from tests.fixtures import (
    FREE_RESULT,
    FREE_YARD,
    GONE,
    RESULT,
    TIMED_RESULT,
    TIMED_YARD,
    YARD,
    document,
    saved,
)


def faults(read, path):
    with pytest.raises(planner.InputError) as refusal:
        read(path)
    assert refusal.value.source == str(path)
    return refusal.value.faults


def cut(name, wagons=1):
    return {"id": name, "wagons": wagons}


LOOP = {"id": "ring", "parent": "ring", "length": 1}
SECOND_B = {"id": "B", "parent": "back", "length": 1, "capacity": 9}

YARD_FAULTS = [
    ({"tracks/2/parent": "back"}, "a loop of parents through 'back', 'lead'"),
    ({"tracks/+": LOOP}, "a loop of parents through 'ring'"),
    ({"tracks/2/parent": GONE}, "track 'neck': the tracks do not hang together"),
    ({"tracks/3/parent": "laed"}, "track 'A': unknown parent 'laed'; did you mean 'lead'?"),
    ({"tracks/3/parent": 5}, "track 'A': parent must be text in quotes, not 5"),
    ({"tracks/+": SECOND_B}, "track 'B': the id is repeated"),
    ({"tracks/3/id": GONE}, "track number 4: the key 'id' is missing"),
    ({"tracks/3": "A"}, "track number 4 must be an object, not 'A'"),
    ({"tracks/3/capacity": GONE}, "track 'A': a dead end needs a capacity"),
    ({"tracks/1/closed": True}, "track 'Out': only a siding can be closed"),
    ({"tracks/3/closed": "no"}, "track 'A': closed must be true or false, not 'no'"),
    ({"tracks/3/capacity": 12.005}, "track 'A': capacity may have two decimals at most"),
    ({"assembly": "out"}, "unknown assembly track 'out'; did you mean 'Out'?"),
    ({"assembly": "lead"}, "assembly track 'lead': must be a dead end"),
    ({"assembly": GONE}, "the yard: the key 'assembly' is missing"),
    ({"stock": []}, "the yard: stock must be an object, not []"),
    ({"stock/Shad": [cut("x")]}, "stock on 'Shad': unknown siding; did you mean 'Shed'?"),
    ({"stock/lead": [cut("x")]}, "stock on 'lead': it is a running track"),
    ({"stock/Out": [cut("x")]}, "assembly track 'Out', which version 1 does not allow"),
    ({"stock/B": cut("x")}, "stock on 'B' must be a list"),
    ({"stock/B/+": cut("x", 4)}, "'B' is overfull: its cuts take 5 slots, and the capacity is 4.5"),
    ({"stock/B/+": cut("salt")}, "cut 'salt': the id is repeated"),
    ({"stock/B/+": cut("x", ["007"])}, "'007': the number is repeated, in cut 'acid' and in cut"),
    ({"stock/B/+": cut("x", ["9", "9"])}, "wagon '9': the number is repeated, in cut 'x'"),
    ({"stock/B/+": cut("x", [62439641])}, "cut 'x': wagons has an item that must be text in"),
    ({"stock/B/+": cut("x", [])}, "cut 'x': wagons must list at least one wagon"),
    ({"stock/B/+": cut("x", 0)}, "cut 'x': wagons must be at least 1"),
    ({"stock/B/+": cut("x", 1.5)}, "cut 'x': wagons must be a whole number"),
    ({"stock/B/+": cut("\ud800")}, "id holds a broken character"),
    ({"stock/B/+": cut(7)}, "cut number 2 on 'B': id must be text in quotes, not 7"),
    ({"stock/B/0/slots": 0}, "cut 'sand': slots must be more than 0"),
    ({"stock/B/0/only_on": ["a"]}, "cut 'sand': only_on names 'a': unknown siding; did you mean"),
    ({"stock/B/0/only_on": ["Out"]}, "only_on names 'Out': it is the assembly track"),
    ({"stock/A/1/marks/502": {}}, "cut 'acid': marks name wagon '502', which is not in it"),
    ({"trains/1/cuts/+": "slat"}, "train '2': unknown cut 'slat'; did you mean 'salt'?"),
    ({"trains/1/cuts/+": "ore"}, "cut 'ore' is in two trains, '1' and '2'"),
    ({"trains/1/cuts/+": "acid"}, "train '2': cut 'acid' is listed twice"),
    ({"trains/1/id": "1"}, "train '1': the id is repeated"),
    ({"tracks/1/capacity": 3.99}, "train '1' is longer than the assembly track: it takes 4 slots"),
    ({"colour": "red"}, "the yard: unknown key 'colour'; the keys are"),
    ({"version": 0}, "the yard: version must be at least 1"),
    ({"version": 5, "tracks": 5}, "version 5 is newer than this planner reads (4); upgrade"),
]
RESULT_FAULTS = [
    ({"status": "great"}, "status must be one of optimal, feasible, infeasible, unknown"),
    ({"status": "infeasible"}, "status 'infeasible' can have no trips or cost"),
    ({"trips": None}, "status 'feasible' needs trips and a cost"),
    ({"cost": 4}, "the result: cost must be an object, not 4"),
    ({"bound/wagons": GONE}, "bound: the key 'wagons' is missing"),
    ({"objective": ["drop"]}, "unknown criterion 'drop'; did you mean 'drops'?"),
    ({"trips/2/from": GONE}, "trip 3: the key 'from' is missing"),
    ({"trips/0/pulls/1/drops/0/cuts": "logs"}, "trip 1, pull 2, drop 1: cuts must be a list"),
    ({"version": 5, "status": "new"}, "version 5 is newer"),
]
FREE_YARD_FAULTS = [
    ({"version": 1}, "train '1' takes cuts in any order, which version 1 does not allow"),
    ({"stock/Out/0/wagons": 13}, "assembly track 'Out' is overfull"),
    ({"stock/A/0/deliver_to": []}, "cut 'salt': deliver_to must list at least one"),
    ({"stock/A/0/deliver_to": "A"}, "cut 'salt': deliver_to must be a list"),
    ({"stock/A/0/deliver_to": ["Out"]}, "deliver_to names 'Out': it is the assembly track"),
    ({"stock/A/0/deliver_to": ["b"]}, "deliver_to names 'b': unknown siding; did you mean 'B'"),
    ({"stock/Out/0/deliver_to": ["A"]}, "cut 'ore' has deliver_to, so it cannot be in train '1'"),
    ({"stock/A/2/kind": 5}, "cut 'flat 1': kind must be text"),
    ({"trains/0/cuts/1/any_order": []}, "train '1', block 2: any_order must list at least one"),
    ({"trains/0/cuts/1/any_order/+": "ore"}, "train '1': cut 'ore' is listed twice"),
    ({"trains/0/cuts/1/any_order/+": "sandy"}, "unknown cut 'sandy'; did you mean 'sand'"),
    ({"trains/0/cuts/1": {"anyorder": ["acid"]}}, "block 2: unknown key 'anyorder'; did you mean"),
    ({"trains/0/cuts/2/wagons": 0}, "train '1', block 3: wagons must be at least 1"),
    ({"trains/0/cuts/2/wagons": GONE}, "train '1', block 3: the key 'wagons' is missing"),
    ({"trains/1/track": []}, "train '2': track must list at least one"),
    ({"trains/1/track": "lead"}, "train '2': track names 'lead': it is a running track"),
    ({"locomotive/at": "neck"}, "locomotive: at names 'neck': it is a running track"),
    ({"locomotive/holding/+": cut("sand")}, "cut 'sand': the id is repeated"),
    ({"locomotive/holding/0/wagons": -1}, "cut 'logs': wagons must not be negative"),
]
FREE_RESULT_FAULTS = [
    ({"version": 1}, "one of free working is version 2"),
    ({"working": "trips"}, "working must be 'free'"),
    ({"timing/speed": 0}, "the speed must be at least 0.1 km/h"),
    ({"objective": ["drops"]}, "'drops' is a criterion of trips"),
    ({"cost/minutes": GONE}, "cost: the key 'minutes' is missing"),
    ({"visits/1/couple": "salt"}, "visit 2: couple must be a list"),
    ({"visits": None}, "needs visits and a cost"),
]
TIMED_YARD_FAULTS = [
    ({"version": 2}, 'which version 2 does not allow; write "version": 3'),
    ({"tracks/0/parent": "east lead"}, "a loop of parents through 'T', 'east lead', 'loop', 'west"),
    ({"tracks/6/parent": ["T", "loop"]}, "track 'mill': the tracks do not hang together"),
    ({"tracks/6/parent/2": "mil"}, "track 'east lead': unknown parent 'mil'; did you mean 'mill'"),
    ({"tracks/6/parent/2": 5}, "track 'east lead': parent"),
    ({"tracks/6/use": GONE}, "track 'mill': this siding has no open end; keep 'east lead' clear"),
    ({"tracks/2/use": "Siding"}, "track 'T': use must be"),
    ({"tracks/2/capacity": GONE}, "track 'T': a siding needs a capacity"),
    ({"assembly": "loop"}, "assembly track 'loop': must be a dead end, or have"),
    ({"tracks/4/opens": 5}, "track 'loop': only a siding or the assembly track can have opens"),
    ({"tracks/4/run_in": 5}, "track 'loop': only a siding or the assembly track can have run_in"),
    ({"tracks/1/reserved": True}, "track 'Out': only a siding can be reserved"),
    ({"tracks/1/run_in": 2.5}, "track 'Out': run_in must be a whole number"),
    ({"tracks/5/opens": "08:20"}, "track 'mill': opens must be"),
    ({"tracks/5/opens": 100_001}, "track 'mill': opens must be at most 100,000"),
    ({"trains/0/due": -100_001}, "train '1': due must be"),
    ({"trains/0/due": "09:00"}, "train '1': due must be"),
    ({"trains/2/leaves": 5}, "train 'spot' stays on a track of its own, so it cannot have leaves"),
    ({"stock/mill/0/due": 5}, "cut 'flour' has due but no deliver_to; say where it is due"),
    ({"stock/mill/0/fixed": True}, "cut 'flour' is fixed, so it cannot be in train '2'"),
    ({"stock/T/1/fixed": True}, "cut 'grain' is fixed, so it cannot have deliver_to"),
    ({"stock/Out/+": cut("x") | {"fixed": True}}, "cannot be on the assembly track"),
    ({"locomotive/holding/+": cut("x") | {"fixed": True}}, "cannot be in the locomotive's string"),
    ({"locomotive/at": "Out"}, "locomotive: the far end of 'Out' is not open"),
    ({"locomotive/end": "east"}, "locomotive: end must be"),
    ({"ends": ["west", "west"]}, "ends must be two different names"),
    ({"start": "25:00"}, 'start must be a time such as "08:00"'),
    ({"handover": -1}, "handover must not be negative"),
    ({"slot_metres": 0}, "slot_metres must be more than 0"),
    ({"timing/speed": 0}, "the speed must be at least 0.1 km/h"),
]
TIMED_RESULT_FAULTS = [
    ({"version": 2}, 'which version 2 does not allow; write "version": 3'),
    ({"visits/0/end": "east"}, "visit 1: end must be"),
    ({"cost/finish": GONE}, "cost: the key 'finish' is missing"),
    ({"cost/reversals": 1.5}, "cost: reversals must be a whole number"),
]
FAULTS = {
    TIMED_YARD: TIMED_YARD_FAULTS,
    TIMED_RESULT: TIMED_RESULT_FAULTS,
    YARD: YARD_FAULTS,
    RESULT: RESULT_FAULTS,
    FREE_YARD: FREE_YARD_FAULTS,
    FREE_RESULT: FREE_RESULT_FAULTS,
}
READERS = {
    file: planner.read_yard if file.stem == "yard" else planner.read_result for file in FAULTS
}


@pytest.mark.parametrize(
    ("file", "changes", "message"),
    [(file, *case) for file, cases in FAULTS.items() for case in cases],
)
def test_one_fault_gives_one_message(tmp_path, file, changes, message):
    (fault,) = faults(READERS[file], saved(tmp_path, file, changes))
    assert message in fault


@pytest.mark.parametrize(
    ("file", "place", "label"),
    [
        (YARD, "max_pull", "the yard: max_pull"),
        (YARD, "tracks/3/length", "track 'A': length"),
        (YARD, "tracks/3/capacity", "track 'A': capacity"),
        (YARD, "stock/A/3/wagons", "cut 'ore': wagons"),
        (YARD, "stock/A/2/slots", "cut 'logs': slots"),
        (RESULT, "cost/drops", "cost: drops"),
        (RESULT, "seconds", "the result: seconds"),
        (RESULT, "objective/drops", "objective: the weight of 'drops'"),
    ],
)
def test_bad_numbers(tmp_path, file, place, label):
    for text, cause in {
        "-1": "must not be negative",
        "NaN": "must be a finite number",
        "-Infinity": "must be a finite number",
        "1e999": "must be a finite number",
        "true": "must be a number",
        "1e19": "must be at most",
        "9" * 5000: "must be at most",
    }.items():
        path = saved(tmp_path, file, {place: "HERE"})
        path.write_text(path.read_text().replace('"HERE"', text))
        (fault,) = faults(READERS[file], path)
        assert fault.startswith(f"{label} {cause}")


@pytest.mark.parametrize(
    ("file", "key", "slip"),
    [
        *((YARD, key, key.title()) for key in ("tracks", "assembly", "stock", "id", "cuts")),
        (YARD, "parent", "parnet"),
        (YARD, "capacity", "capacty"),
        (YARD, "wagons", "waggons"),
        (RESULT, "trips", "trip"),
        (RESULT, "to", "To"),
    ],
)
def test_a_misspelt_key_causes_no_other_fault(tmp_path, file, key, slip):
    path = saved(tmp_path, file)
    text = path.read_text()
    path.write_text(text.replace(f'"{key}":', f'"{slip}":'))
    found = faults(READERS[file], path)
    assert len(found) == text.count(f'"{key}":')
    assert all(fault.endswith(f"unknown key '{slip}'; did you mean '{key}'?") for fault in found)


@pytest.mark.parametrize(
    ("file", "pair", "label"),
    [
        (YARD, '"max_pull": 5', "the yard"),
        (YARD, '"length": 200', "track 'A'"),
        (YARD, '"B": [{"id": "sand", "wagons": 1}]', "stock"),
        (YARD, '"cargo": "acid"', "cut 'acid': marks"),
        (RESULT, '"drops": 300', "objective"),
        (RESULT, '"to": "B"', "trip 1, pull 1, drop 2"),
    ],
)
def test_a_repeated_key(tmp_path, file, pair, label):
    path = saved(tmp_path, file)
    path.write_text(path.read_text().replace(pair, f"{pair}, {pair}"))
    key = pair.split('"')[1]
    assert faults(READERS[file], path) == (f"{label}: the key '{key}' is repeated",)


def test_all_faults_are_reported_together(tmp_path):
    changes = {
        "tracks/3/length": math.nan,
        "tracks/3/capacity": GONE,
        "tracks/+": LOOP,
        "stock/B/0/wagons": 5,
        "stock/B/0/colour": "red",
        "trains/1/cuts": ["ore", "slat"],
    }
    found = "\n".join(faults(planner.read_yard, saved(tmp_path, YARD, changes)))
    causes = ["finite", "a capacity", "loop", "overfull", "'colour'", "two trains", "'slat'"]
    assert [cause for cause in causes if cause not in found] == []
    assert len(found.splitlines()) == len(causes)


def test_trains_are_checked_even_where_the_tracks_cannot_be(tmp_path):
    changes = {"tracks": "none", "trains/1/cuts": ["slat"]}
    assert len(faults(planner.read_yard, saved(tmp_path, YARD, changes))) == 2


def test_a_flood_of_faults_is_cut_off():
    with pytest.raises(planner.InputError) as refusal:
        planner.yard_from_dict(document(YARD, {"stock/B": [0] * 5000}))
    assert refusal.value.faults[1000:] == ("the rest of the file was not checked",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "the file is empty"),
        ("[]", "must be an object, not []"),
        ("null", "must be an object"),
        ("track;length", "line 1, column 1: not valid JSON: expecting value"),
        ('{"a": [1,\n]}', "comma"),
        ("{\n  // mine\n}", "line 2, column 3: not valid JSON: comments are not allowed"),
        ("{“a”: 1}", 'straight double quotes ("), not “'),
        ('{"a": [1', "the file ends too soon"),
        ('{"a', "line 1, column 2: not valid JSON: unterminated string"),
    ],
)
def test_text_that_is_no_document(tmp_path, text, message):
    (tmp_path / "file").write_text(text, encoding="utf-8")
    for read in READERS.values():
        (fault,) = faults(read, tmp_path / "file")
        assert message in fault


def test_the_wrong_file(tmp_path):
    assert faults(planner.read_yard, RESULT) == ("this is a result file, not a yard",)
    assert faults(planner.read_result, YARD) == ("this is a yard file, not a result",)
    assert faults(planner.read_yard, tmp_path)[0].startswith("cannot be read: ")
    missing = faults(planner.read_yard, tmp_path / "gone")
    assert missing == ("cannot be read: no such file or directory",)
