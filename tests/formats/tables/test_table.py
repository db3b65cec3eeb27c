import re

import pytest

import planner
from tests.formats.tables.samples import HEADER, TRACKS, WAGONS

ONCE = re.sub(r"\n\w,(?!1,)", "\n,", WAGONS)
UNWRITTEN = re.sub(r"\n\w,", "\n,", WAGONS)


def with_lines(text, first, second):
    header, *rows = text.splitlines()
    return "\n".join([header, first, *rows[:5], second, *rows[5:]])


def without_column(text, place):
    rows = [line.split(",") for line in text.splitlines()]
    return "\n".join(",".join(row[:place] + row[place + 1 :]) for row in rows)


@pytest.mark.parametrize(
    "lines",
    [
        ("A", "1"),
        ("Путь A", "Путь № 1"),
        (",,Track A", ",,Track 1"),
        ("Track A (5 wagons)", "Track 1: 2 wagons"),
        ("Путь,A", "Путь,1"),
        ("Путь 2\nПуть A", "Итого,5\nПуть 1"),
    ],
)
def test_the_track_on_a_line_above_its_wagons(read, lines):
    for text in (WAGONS, UNWRITTEN, without_column(UNWRITTEN, 1), without_column(WAGONS, 0)):
        if lines[0] != "A" or text.startswith("track"):
            assert read(with_lines(text, *lines)) == read()


def test_the_track_on_its_first_row(read, caplog):
    assert read(ONCE) == read(without_column(ONCE, 1)) == read()
    assert "stands on the track written above it" in caplog.text


def test_a_header_for_each_track(read):
    header, *rows = without_column(WAGONS, 0).splitlines()
    assert read("\n".join(["Track A", header, *rows[:5], "Track 1", header, *rows[5:]])) == read()


@pytest.mark.parametrize(
    ("wagons", "message"),
    [
        (WAGONS.replace("\nA,4", "\n,4"), "row 5: track has no value"),
        (UNWRITTEN, "rows 2-8: track has no value"),
        (with_lines(UNWRITTEN, "Track A", "Track 9"), "rows 9-10: unknown track 'Track 9'"),
        (with_lines(UNWRITTEN, "Путь,A", "Путь,9"), "rows 9-10: unknown track 'Путь 9'"),
        (without_column(WAGONS, 0), "no column track; the headings are 'position'"),
        (f"{WAGONS}X,1,a,,,Total", "row 9: unknown track 'X'"),
        (f"{WAGONS}X,1,401,,,J. Smith", "row 9: unknown track 'X'"),
        (with_lines(UNWRITTEN, "A", "1 - see the note"), "rows 9-10: unknown track '1 - see"),
        (with_lines(UNWRITTEN, "A", ",1"), "row 8: wagon has no value"),
        (f"{WAGONS}A,,a,,,J. Smith", "row 9: position has no value"),
    ],
)
def test_no_wagon_is_guessed_onto_a_track_or_dropped(read, wagons, message):
    with pytest.raises(planner.InputError, match=message):
        read(wagons)


@pytest.mark.parametrize(
    "typed", ["путь 1", "Track 01", "№1", "Путь №1", "track no. 1", "1-й путь"]
)
def test_a_track_with_its_word(read, typed):
    assert read(WAGONS.replace("\n1,", f"\n{typed},")) == read()
    assert typed in read(tracks=TRACKS.replace("\n1,", f"\n{typed},")).stock


def test_tracks_that_differ_in_their_word(read):
    tracks = f"{TRACKS}путь 3,in,90\nтупик 3,in,90\nпуть 4,in,90"
    assert list(read(f"{HEADER}\nТупик №3,1,a,,", tracks).stock) == ["тупик 3"]
    with pytest.raises(planner.InputError, match="'3' may be any of"):
        read(f"{HEADER}\n3,1,a,,", tracks)
    with pytest.raises(planner.InputError, match="unknown track 'тупик 4'"):
        read(f"{HEADER}\nтупик 4,1,a,,", tracks)


@pytest.mark.parametrize("typed", ["путь 1 и путь 2", "tracks 1 2", "№1; №2"])
def test_only_on_with_the_word(read, typed):
    yard = read(f"{HEADER},only_on\nA,1,a,,,{typed}", f"{TRACKS}12,in,90")
    assert yard.cuts["A/1"].only_on == ("1", "2")


@pytest.mark.parametrize(
    "line",
    [
        ",Итого,12",
        ",,Total,7",
        ",,7,,Total",
        ",Всего:,7 ваг.",
        "Итого по пути A,,5",
        "Диспетчер,,________",
        "Составил,Иванов И.И.,,12.03.2025",
        ",-,-,-",
        ",Checked by,J. Smith",
    ],
)
def test_totals_and_signatures(read, caplog, line):
    for wagons in (WAGONS, ONCE, without_column(ONCE, 1)):
        assert read(f"{wagons.strip()}\n{line}", TRACKS + line) == read()
    assert "wagons.csv: row 9: not read" in caplog.text
    assert "tracks.csv: row 7: not read" in caplog.text


def test_a_total_that_adds_up_the_wagon_numbers(read):
    assert read(f"{WAGONS}Total,18,312000264,48,9") == read()


def test_a_track_with_a_wrong_parent_is_no_signature(read):
    with pytest.raises(planner.InputError, match="row 7: unknown track 'ni'"):
        read(tracks=TRACKS.replace("role", "role,note") + "3,ni,90,,,J. Smith")


def test_a_subtotal_beside_its_track(read):
    assert read(WAGONS.replace("\n1,1", "\nA,Итого,5\nA,,Total,5\n1,1")) == read()


def test_a_cargo_may_be_named_total(read):
    assert read(f"{HEADER},owner\nA,1,12,,,Total").cuts["A/1"].marks == {"12": {"owner": "Total"}}


def test_a_row_that_numbers_the_columns(read):
    assert read(WAGONS.replace("cargo\n", "cargo\n1,2,3,4,5,6\n")) == read()


def test_an_overfull_siding_holds_what_stands_there(read, caplog):
    yard = read(tracks=TRACKS.replace("150,6", "150,1"))
    assert yard == read(tracks=TRACKS.replace("150,6", "150,2"))
    assert "siding '1' holds 2 slots, more than its capacity of 1" in caplog.text


def test_one_cause_is_one_message(read, caplog):
    rows = [f"X,{number},w{number},," for number in range(1, 76)]
    rows += [f"A,p{number},v{number},," for number in range(1, 76)]
    with pytest.raises(planner.InputError) as raised:
        read("\n".join([HEADER, *rows[:40], "1,1,a,,", *rows[40:]]))
    assert raised.value.faults == (
        "rows 2-41, 43-77: unknown track 'X'; the sidings are 'A', '1', '2'",
        "rows 78-152, as in row 78: position must be a number, not 'p1'",
    )
    read("\n".join([HEADER, *(f"A,{number},520000{number}0,," for number in range(1, 10))]))
    assert caplog.text.count("wrong check digit") == 1
    assert "rows 2-8, 10, as in row 2: wagon '52000010' has a wrong check digit" in caplog.text
