import pytest

import planner
from tests.formats.tables.samples import HEADER

ONE_WAGON = f"{HEADER}\nA,1,a,,"


@pytest.fixture
def siding(read):
    """Track A, from the last headings and cells of the table of tracks."""

    def run(headings, cells, units=None, **options):
        lines = [f"track;parent;role;{headings}", f"in;;;{cells}", f"out;in;assembly;{cells}"]
        lines[1:1] = [f";;;{units}"] if units else []
        return read(ONE_WAGON, "\n".join([*lines, f"A;in;;{cells}"]), **options).station["A"]

    return run


@pytest.mark.parametrize(
    ("heading", "typed"),
    [
        ("Length (ft)", "918.6"),
        ("length_feet", "918.6"),
        ("LengthFt", "918.6"),
        ("Track length in kilometres", "0.28"),
        ("Length [mm]", "280000"),
        ("Length/km", "0.28"),
        ("Usable length (m)", "280"),
        ("Длина, км", "0,28"),
        ("Длина в футах", "918,6"),
        ("Длина пути (пог. м)", "280"),
        ("Полезная длина, м.", "280"),
        ("Длина (полезная), мм", "280 000"),
        ("Длина, усл. ваг.", "20"),
        ("Длина (у.в.)", "20"),
        ("Length, standard wagons", "20"),
        ("length", "918.6 ft"),
        ("Length (ft)", "280 м"),
    ],
)
def test_a_length_is_converted(siding, heading, typed):
    assert siding(heading, typed).length == 280


@pytest.mark.parametrize(
    ("heading", "typed", "slots"),
    [
        ("Capacity (m)", "140", 10),
        ("Capacity, metres", "150", 10.71),
        ("Capacity (ft)", "459.3", 10),
        ("Вместимость, м", "140", 10),
        ("Вместимость в условных вагонах", "10", 10),
        ("Ёмкость, ваг.", "10", 10),
        ("Capacity (cars)", "10", 10),
        ("Длина, усл. ваг.", "10", 10),
        ("capacity", "140 m", 10),
        ("capacity", "10 ваг.", 10),
        ("capacity", repr(1.1 * 3), 3.3),
    ],
)
def test_a_capacity_is_converted(siding, heading, typed, slots):
    track = siding(f"Полезная длина;{heading}", f"300;{typed}")
    assert (track.length, track.capacity) == (300, slots)


def test_standard_wagons_have_the_length_given(siding):
    track = siding("Длина, усл. ваг.", "10", wagon_length=15)
    assert (track.length, track.capacity) == (150, 10)
    assert siding("length;Capacity (m)", "300;150", wagon_length=15).capacity == 10


@pytest.mark.parametrize(
    "heading", ["Length (yd)", "length_yards", "Length in furlongs", "Длина, сажени", "Длина в см"]
)
def test_an_unknown_unit_is_refused_even_when_mapped(siding, heading):
    for columns in ({}, {"length": heading}):
        with pytest.raises(planner.InputError, match=r"unknown unit .*; convert the numbers") as e:
            siding(heading, "100", columns=columns)
        assert "rename" not in str(e.value)


def test_a_column_in_an_unknown_unit_can_be_left_unread(siding):
    with pytest.raises(planner.InputError, match=r"unread with --column capacity=$"):
        siding("length;Capacity (t)", "180;900")
    assert siding("length;Capacity (t)", "180;900", columns={"capacity": None}).capacity == 10


@pytest.mark.parametrize("units", ["км;м", "(km);[m]"])
def test_a_row_of_units(siding, units):
    track = siding("length;capacity", "0.3;140", units)
    assert (track.length, track.capacity) == (300, 10)


@pytest.mark.parametrize(
    ("heading", "unit", "message"),
    [("length", "furlongs", "unknown unit 'furlongs'"), ("Length (m)", "ft", "is not that of")],
)
def test_a_row_of_units_that_cannot_be_followed(siding, heading, unit, message):
    with pytest.raises(planner.InputError, match=message):
        siding(heading, "300", unit)


@pytest.mark.parametrize(
    ("heading", "typed"),
    [
        ("Length over buffers", "21"),
        ("Length over couplers (ft)", "68.89"),
        ("LOB, mm", "21000"),
        ("Длина по осям автосцепок, мм", "21000"),
        ("Длина вагонов, м", "21"),
        ("Длина, усл. ваг.", "1.5"),
        ("Условная длина, м", "21"),
        ("slots", repr(0.1 * 3 * 5 + 2e-16)),
    ],
)
def test_a_wagons_length_is_converted(read, heading, typed):
    cut = read(f'{HEADER},"{heading}"\nA,1,a,,,{typed}').cuts["A/1"]
    assert (cut.slots, cut.marks) == (1.5, {})


def test_a_length_beside_slots_stays_a_mark(read):
    cuts = read(f"{HEADER},slots,Length over buffers\nA,1,a,,,2,21\nA,2,b,,,,21").cuts
    assert (cuts["A/1"].slots, cuts["A/1"].marks) == (2, {"a": {"Length over buffers": "21"}})
    assert cuts["A/2"].slots == 1.5


def test_of_two_lengths_the_plainer_is_read_and_the_other_named(siding, caplog):
    assert siding("Length (ft);Полезная длина;Length (m)", "1;2;300").length == 300
    assert "'Length (ft)' is not read as the column length" in caplog.text
    assert '--column tracks.length="Полезная длина"' in caplog.text


@pytest.mark.parametrize(("capacity", "warned"), [(10, False), (10.1, True), (140, True)])
def test_a_capacity_past_the_length(siding, caplog, capacity, warned):
    assert siding("length;capacity", f"140;{capacity}").capacity == capacity
    assert ("row 4: track 'A' is 140 m long, but its capacity" in caplog.text) == warned


def test_a_usable_length_may_need_no_clearance(siding, caplog):
    assert siding("Usable length", "180").capacity == 10
    assert "--clearance 0" in caplog.text
