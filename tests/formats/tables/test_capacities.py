"""What fits in metres fits in slots."""

import re
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import planner
from planner.formats.tables import capacities


def tracks(heading, room, pull=""):
    rows = f"in,,900,,,{pull}\nout,in,900,{room},assembly\nA,in,3000,,"
    return f"track,parent,length (m),{heading},role,max_pull\n{rows}"


def wagons(lengths, unit="m"):
    rows = (f"A,w{n},T,{length}" for n, length in enumerate(lengths))
    return "\n".join([f"track,wagon,train,length ({unit})", *rows])


@pytest.mark.parametrize(
    ("length", "unit", "heading", "room", "count"),
    [
        (19.9, "m", "capacity (m)", 400, 20),
        (40, "ft", "capacity (ft)", 120, 3),
        (50, "ft", "capacity (ft)", 50, 1),
        (19.9, "m", "capacity", 10, 7),
        (13.92, "m", "capacity (m)", 139.2, 10),
    ],
)
def test_so_many_fit_and_no_more(read, length, unit, heading, room, count):
    for extra, status in enumerate(["feasible", "infeasible"]):
        yard = read(wagons([length] * (count + extra), unit), tracks(heading, room))
        assert planner.solve(yard, "greedy").status.replace("optimal", "feasible") == status


def test_a_short_spur_takes_a_long_wagon(read):
    layout = "track,parent,length,role\nin,,300,\nout,in,300,assembly\nA,in,300,\nspur,in,66,"
    yard = read("track,wagon,length,deliver_to\nA,w,19.9,spur", layout)
    assert yard.station["spur"].capacity == 1.43
    assert planner.solve(yard, "greedy").plan is not None


def test_a_pull_limit_in_metres(read):
    given = wagons([19.9] * 6), tracks("capacity", 40, "100 m")
    assert read(*given).max_pull == 7.15
    assert read(*given, max_pull=3).max_pull == 3


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.integers(800, 2700), min_size=1, max_size=7), st.integers(10, 120))
def test_against_every_choice_of_wagons(read, caplog, centimetres, room):
    caplog.clear()
    yard = read(wagons(length / 100 for length in centimetres), tracks("capacity (m)", room))
    capacity = round(100 * yard.station["out"].capacity)
    pairs = [(cut.hundredths, own) for cut, own in zip(yard.stock["A"], centimetres, strict=True)]
    choices = (own for count in range(8) for own in combinations(pairs, count))
    strings = [(sum(s for s, _ in own), Fraction(sum(m for _, m in own), 100)) for own in choices]
    assert capacity == max(100 * room // 14, *(size for size, metres in strings if metres <= room))
    overrun = max(metres - room for size, metres in strings if size <= capacity)
    told = re.search("up to ([0-9.]+) m too long", caplog.text)
    assert overrun <= (Fraction(told[1]) if told else 0)


def test_a_track_too_long_for_the_table_gets_a_bound(read, monkeypatch):
    monkeypatch.setattr(capacities, "_MOST_STEPS", 100)
    yard = read(wagons([19.9] * 21), tracks("capacity (m)", 400))
    assert 20 * 1.43 <= yard.station["out"].capacity < 21 * 1.43
