"""Every fault is told at once, and none that follows from another."""

import openpyxl
import pytest

import planner

SOUND = {
    "Shift": [["start", "speed", "handover"], ["08:00", 10, 5]],
    "Tracks": [
        ["track", "parent", "length", "capacity", "role", "opens"],
        ["in", None, 300, None, None, None],
        ["out", "in", 300, 12, "assembly", None],
        ["A", "in", 200, 9, None, "08:30"],
        ["B", "in", 200, 9, None, None],
    ],
    "Wagons": [
        ["track", "position", "wagon", "train", "place", "cut", "deliver_to", "due", "kind"],
        ["A", 1, "a", "T", 2, "x", None, None, None],
        ["A", 2, "b", "T", 1, "x", None, None, None],
        ["B", 1, "c", None, None, None, "A", "09:00", None],
        ["B", 2, "d", None, None, None, None, None, "flat"],
        ["B", 3, "e", None, None, None, "B", "09:30", None],
    ],
    "Trains": [
        ["train", "order", "due", "kind", "wagons"],
        ["T", 1, "10:00", None, None],
        ["U", 2, "11:00", "flat", 1],
    ],
}
SLIPS = [
    ("Shift", 2, "start", "soon"),
    ("Shift", 2, "speed", "fast"),
    ("Tracks", 3, "role", "asembly"),
    ("Tracks", 4, "length", "long"),
    ("Tracks", 4, "capacity", -1),
    ("Tracks", 4, "opens", "late"),
    ("Tracks", 5, "parent", "inn"),
    ("Wagons", 2, "track", "Z"),
    ("Wagons", 2, "place", "first"),
    ("Wagons", 3, "position", "?!"),
    ("Wagons", 3, "train", "#REF!"),
    ("Wagons", 4, "deliver_to", "Y"),
    ("Wagons", 4, "due", "9:99"),
    ("Wagons", 5, "wagon", "c"),
    ("Trains", 2, "order", "one"),
    ("Trains", 3, "due", "noon"),
    ("Trains", 3, "wagons", "few"),
]


def faults(path, slips, **options):
    book = openpyxl.Workbook()
    for title, rows in SOUND.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    for title, row, column, value in slips:
        book[title].cell(row, SOUND[title][0].index(column) + 1, value)
    book.save(path / "book.xlsx")
    with pytest.raises(planner.InputError) as raised:
        planner.read_tables(path / "book.xlsx", **options)
    return raised.value.faults


@pytest.mark.parametrize("slips", [*([own] for own in SLIPS), SLIPS[::2], SLIPS[1::2], SLIPS])
def test_each_faulty_cell_is_told_once_and_no_other(tmp_path, slips):
    found = [(own.sheet, own.row, own.column) for own in faults(tmp_path, slips)]
    assert sorted(found) == sorted(own[:3] for own in slips)


@pytest.mark.parametrize(
    ("sheet", "column"), [("Tracks", "track"), ("Wagons", "wagon"), ("Trains", "train")]
)
def test_a_faulty_header_hides_no_fault_of_another_table(tmp_path, sheet, column):
    others = [own for own in (SLIPS[1], SLIPS[3], SLIPS[8], SLIPS[15]) if own[0] != sheet]
    found = {(own.sheet, own.row) for own in faults(tmp_path, [(sheet, 1, column, "?"), *others])}
    assert found == {(sheet, 1), *(own[:2] for own in others)}


def test_faults_of_several_files_name_them(read):
    with pytest.raises(planner.InputError) as raised:
        read("track,wagon,train\nZ,a,T", "track,parent,length,role\nin,,x,\nA,in,90,assembly")
    first, second = raised.value.faults
    assert "tracks.csv: row 2: length" in first
    assert "wagons.csv: row 2: unknown track 'Z'" in second
    assert (second.table, second.rows) == ("wagons", (2,))
