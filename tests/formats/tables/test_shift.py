"""Tables that state a shift against the clock."""

import datetime
import json

import openpyxl
import pytest
from attrs import evolve
from hypothesis import given, settings

import planner
from planner import Timing
from planner.formats.tables.template import template
from tests.formats.tables.samples import TRACKS, WAGONS
from tests.support import station_strategies

SHORT = "track,position,wagon,train"
ONE = f"{SHORT}\nA,1,a,T"
TWO = f"{ONE}\nA,2,b,U"


@pytest.fixture
def due(read):
    def run(typed, start="08:00"):
        return read(ONE, trains=f'train,due\nT,"{typed}"', start_time=start).trains[0].due

    return run


@pytest.mark.parametrize(
    "typed",
    [
        *(
            "9:05",
            "09:05",
            "09.05",
            "9.05",
            "9,05",
            "9-05",
            "0905",
            "09:05:00",
            "9h05",
            "9 ч 05 мин",
        ),
        *("9:05 AM", "9:05a.m.", "09:05 +0", "65 min", "+65", "65 мин", "'09:05", "09:05 hrs"),
    ],
)
def test_a_time_as_people_type_it(due, warnings, typed):
    assert (due(typed), warnings()) == (65, [])


@pytest.mark.parametrize(
    ("start", "typed", "minutes"),
    [
        ("20:00", "01:30", 330),
        ("20:00", "25:30", 330),
        ("20:00", "24:00", 240),
        ("20:00", "12 am", 240),
        ("08:00", "12 pm", 240),
        ("08:00", "1:05 pm", 305),
        ("20:00", "07:45", 705),
        ("08:00", "03:59", 1199),
        ("08:00", "07:00 +1", 1380),
        ("08:00", "07:00 (next day)", 1380),
        ("08:00", "07:00 завтра", 1380),
        ("08:00", "22:00 -1", -600),
        ("08:00", "-15 min", -15),
        ("08:12:30", "08:13", 0.5),
        ("2025-02-28 20:00", "01.03.2025 21:00", 1500),
        ("28.02.25 20:00", "2025-02-28T10:00:00", -600),
        (datetime.time(8), "09:00", 60),
        (None, "90 min", 90),
    ],
)
def test_the_day_of_a_time(due, warnings, start, typed, minutes):
    assert (due(typed, start), warnings()) == (minutes, [])


@pytest.mark.parametrize(
    ("start", "typed", "minutes", "doubt"),
    [
        ("08:00", "9.3", 90, "is read as 09:30"),
        ("08:00", "9", 60, "is read as 09:00"),
        ("08:00", "905", 65, "is read as 09:05"),
        ("08:00", "0.375", 60, "is read as 09:00"),
        ("08:00", "07:50", -10, "for the next day, write 07:50 +1"),
        ("00:30", "23:50", -40, "is read as past"),
    ],
)
def test_a_time_that_may_be_meant_otherwise(due, warnings, start, typed, minutes, doubt):
    assert due(typed, start) == minutes
    assert [(w.row, w.column, doubt in w) for w in warnings()] == [(2, "due", True)]


@pytest.mark.parametrize(
    ("start", "typed", "message"),
    [
        *(("08:00", typed, "must be a time") for typed in ("9:65", "soon", "45", "8.75", "13 pm")),
        ("08:00", "13/13/2025 09:00", "must be a time"),
        (None, "09:00", "the plan has no start"),
        ("noon", "09:00", "the start time must be a time"),
        ("90 min", "09:00", "the start time must be a time"),
    ],
)
def test_a_time_that_cannot_be_read(due, start, typed, message):
    with pytest.raises(planner.InputError, match=message):
        due(typed, start)


@pytest.fixture
def book(tmp_path):
    """Reads the template, with these rows on the sheets named."""

    def run(**sheets):
        (path := tmp_path / "book.xlsx").write_bytes(template())
        edited = openpyxl.load_workbook(path)
        for title, rows in sheets.items():
            if title in edited:
                del edited[title]
            page = edited.create_sheet(title)
            for row in rows:
                page.append(row)
        edited.save(path)
        return planner.read_yard(path)

    return run


@pytest.mark.parametrize(
    ("stored", "minutes"),
    [
        (datetime.time(9, 5), 65),
        (datetime.time(0, 0), 960),
        (datetime.timedelta(hours=25, minutes=30), 1050),
        (datetime.datetime(2025, 3, 2, 9, 5), 1505),
        (9.05, 65),
    ],
)
def test_a_spreadsheets_own_times(book, stored, minutes):
    shift = [["start"], [datetime.datetime(2025, 3, 1, 8)]]
    assert book(Shift=shift, Trains=[["train", "due"], ["3501", stored]]).trains[0].due == minutes


def test_a_time_that_became_a_date(book):
    with pytest.raises(planner.InputError, match="row 2: start has become the date 2025-05-08"):
        book(Shift=[["start"], [datetime.date(2025, 5, 8)]])


ACROSS = [
    ["Станция", "Начало", "Передача состава, мин", "Скорость, км/ч"],
    ["Mill", "8.05", 20, 7.5],
]
DOWN = [["My shift"], ["Name:", "Mill"], ["Start time", datetime.time(8, 5)]]
DOWN += [["Handover (min)", None, "0:20"], ["speed", "7,5 km/h"]]


@pytest.mark.parametrize("rows", [ACROSS, DOWN])
def test_the_settings_run_across_or_down(book, warnings, rows):
    yard = book(Смена=rows)
    assert (yard.name, yard.start, yard.handover) == ("Mill", "08:05", 20)
    assert (yard.timing, warnings()) == (Timing(speed=7.5), [])


def test_a_faulty_setting_has_its_place(book):
    with pytest.raises(planner.InputError) as caught:
        book(Shift=[*DOWN, ["coupling", -1]])
    [fault] = caught.value.faults
    assert (fault.sheet, fault.row, fault.column_number) == ("Shift", 6, 2)
    assert fault.cause == "coupling must not be negative, but is -1"


def test_an_unknown_setting_is_not_lost_in_silence(book, warnings):
    book(Shift=[*DOWN, ["lunch", "12:00"]], Station=[["A plan of the station"]])
    assert ["lunch 12:00" in warnings()[0], "'Station' is not read" in warnings()[1]] == [True] * 2


def test_the_settings_as_a_file_and_as_options(cli, tmp_path):
    given = {"tracks": TRACKS, "wagons": ONE, "trains": "train,due\nT,9:00", "shift": "start\n8:00"}
    options = []
    for name, text in given.items():
        (path := tmp_path / f"{name}.csv").write_text(text)
        options += [f"--{name}", path]
    ran = cli("import", "tables", *options, "--start-time", "8:30", "--run-in")
    assert "It is due at 09:00" in ran.err
    yard = planner.yard_from_dict(json.loads(ran.out))
    assert (yard.start, yard.trains[0].due, yard.station["1"].run_in) == ("08:30", 30, 75)


def test_an_empty_sheet_of_settings_changes_nothing(book):
    assert planner.yard_to_dict(book())["version"] == 1


def test_a_timetable_is_not_read_until_there_is_a_start(read, warnings):
    given = {"wagons": ONE, "trains": "train,Отправление,ready by\nT,10:00,9:30"}
    assert read(**given) == read(ONE)
    assert ["the plan has no start" in warning for warning in warnings()] == [True, True]
    train = read(**given, start_time="8:00").trains[0]
    assert (train.due, train.leaves) == (90, 120)


def test_dates_of_the_users_own_stay_marks(read, warnings):
    yard = read(WAGONS.replace("cargo", "Срок").replace("logs", "01.02.2026"), start_time="8:00")
    assert yard.cuts["A/3-5"].marks["52000031"] == {"Срок": "01.02.2026"}
    assert "holds no time" in warnings()[0]


def test_wagons_are_due_on_their_siding_or_with_their_train(read, warnings):
    rows = "A,1,a,,1,9:00,c\nA,2,b,,1,8:30,c\nA,3,c,T,,10:00\nA,4,d,T,,9:45\nA,5,e,,,9:00"
    yard = read(f"{SHORT},deliver_to,due,cut\n{rows}", start_time="8:00")
    assert [(cut.due, bool(cut.marks)) for cut in yard.stock["A"]] == [
        (30, False),
        *[(None, False)] * 2,
        (None, True),
    ]
    assert yard.trains[0].due == 105
    assert [(w.row, "does nothing" in w) for w in warnings()] == [(6, True)]


def test_trains_are_built_by_their_times_unless_an_order_says_otherwise(read, warnings):
    def order(rows):
        yard = read(TWO, trains=f"train,due,order\n{rows}", start_time="8:00")
        return "".join(train.id for train in yard.trains)

    assert (order("T,11:30\nU,8:05"), order("T\nU,8:05"), warnings()) == ("UT", "UT", [])
    assert order("T,11:30,1\nU,8:05,2") == "TU"
    assert "train 'U' is wanted earlier than 'T'" in warnings()[0]


@pytest.mark.parametrize(
    ("row", "doubt"),
    [
        ("T,,,,9:00", "has a time of leaving but no due"),
        ("T,,,9:30,9:00", "is due after it leaves"),
        ("T,1,1", "its order does nothing; to have it ready early, give it a time under due"),
    ],
)
def test_doubtful_trains(read, warnings, row, doubt):
    read(ONE, trains=f"train,order,stays_on,due,leaves\n{row}", start_time="8:00")
    assert [(w.row, doubt in w) for w in warnings()] == [(2, True)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [("T,1,,9:00", "row 2: train 'T' stays"), ("T,,9:00\nT,,9:05", "row 3: due differs")],
)
def test_faulty_times_of_trains(read, rows, message):
    with pytest.raises(planner.InputError, match=message):
        read(ONE, trains=f"train,stays_on,due,leaves\n{rows}", start_time="8:00")


@pytest.mark.parametrize(
    ("stays_on", "fixed", "doubt"),
    [
        ("1", "", "needs track '1' to itself, so 2 wagons will be taken off it: 'c', 'd'"),
        ("1; A", "", "if train 'T' is put on track '1', 2 wagons will"),
        ("1", "yes", None),
    ],
)
def test_a_staying_train_turns_other_wagons_out(read, warnings, stays_on, fixed, doubt):
    rows = f"1,1,a,T\n1,2,b,U\n1,3,c,,{fixed}\n1,4,d"
    read(f"{SHORT},fixed\n{rows}", trains=f"train,stays_on\nT,{stays_on}\nU")
    assert [doubt in warning for warning in warnings()] == [True] * bool(doubt)


@pytest.mark.parametrize("heading", ["fixed", "Не трогать"])
def test_fixed_wagons(read, heading):
    rows = "A,1,a,,no\nA,2,b,,да\nA,3,c,,on jacks,g\nA,4,d,,,g"
    cuts = read(f"{SHORT},{heading},cut\n{rows}", put_back=True).stock["A"]
    assert [(cut.fixed, cut.deliver_to) for cut in cuts] == [(False, ("A",)), *[(True, None)] * 2]
    assert [cut.marks for cut in cuts] == [{}, {}, {"c": {heading: "on jacks"}}]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,1,a,T,yes", "cannot be in a train"),
        ("A,1,a,,yes,1", "cannot be delivered"),
        ("out,1,a,,yes", "only a wagon on a siding"),
        ("A,1,a,,01.02.2024", "must be yes"),
    ],
)
def test_faulty_fixed_wagons(read, row, message):
    with pytest.raises(planner.InputError, match=f"row 2: .*{message}"):
        read(f"{SHORT},fixed,deliver_to\n{row}")


@pytest.mark.parametrize("text", ["being loaded", "Под погрузкой", "hoses connected"])
def test_a_note_that_a_wagon_is_being_loaded(read, warnings, text):
    read(f"{SHORT},state\nA,1,a,,{text}")
    assert "write yes for those in a column headed fixed" in warnings()[0]


@pytest.mark.parametrize("role", ["loading", "Repair", "reserved", "погрузка", "Ремонтный путь"])
def test_a_loading_or_repair_track(read, caplog, role):
    tracks = TRACKS.replace("closed", role)
    assert [track.id for track in read(ONE, tracks).tracks if track.reserved] == ["2"]
    assert not read(ONE, tracks.replace("role", "Назначение")).station["2"].reserved
    assert "Spare wagons may be left on '2'" in caplog.text


TIMED = "track,parent,length,role,opens,run_in\nin,,200,,{}\nout,in,301,assembly,7:00\nA,in,180,,{}"


def test_tracks_open_later_and_have_a_run_in(read):
    def facts(**options):
        yard = read(ONE, TIMED.format("", "9:30,100 ft"), start_time="8:00", **options)
        return [(track.opens, track.run_in) for track in yard.tracks]

    assert facts() == [(None, 0), (None, 0), (90, 30)]
    assert facts(run_in=True) == [(None, 0), (None, 151), (90, 30)]
    with pytest.raises(planner.InputError, match="row 2: track 'in' is a running track"):
        read(ONE, TIMED.format("9:00", ""), start_time="8:00")


def test_faults_of_the_clock_come_in_russian(read):
    with pytest.raises(planner.InputError) as caught:
        read(ONE, trains="Состав;Срок\nT;скоро", start_time="8:00", lang="ru")
    assert caught.value.faults[0].cause == (
        "столбец «Срок»: значение должно быть временем вида 08:05, а не 'скоро'"
    )


def times_of(yard):
    times = [track.opens for track in yard.tracks] + [cut.due for cut in yard.cuts.values()]
    return times + [time for train in yard.trains for time in (train.due, train.leaves)]


@settings(max_examples=40)
@given(station_strategies.shifts())
@pytest.mark.parametrize(("lang", "start"), [("en", None), ("ru", "23:40"), ("en", "00:10:07.25")])
def test_a_shift_reads_back_from_its_workbook(tmp_path_factory, lang, start, yard):
    yard, path = evolve(yard, start=start, name="Mill"), tmp_path_factory.mktemp("b") / "b.xlsx"
    planner.write_tables(yard, path, lang=lang)
    read = planner.read_yard(path)
    assert times_of(read) == pytest.approx(times_of(yard), abs=1e-6)
    for key in ("name", "start", "timing", "handover"):
        assert getattr(read, key) == getattr(yard, key)
    assert [cut.fixed for cut in read.cuts.values()] == [cut.fixed for cut in yard.cuts.values()]


def test_a_snapshot_keeps_the_clock_times(read, tmp_path):
    trains = "train,due,leaves\nT,23:58,00:30\nU,21:00 +1"
    yard = read(TWO, trains=trains, start_time="23:55", run_in=True)
    result = planner.solve(yard, "greedy", speed=7)
    planner.write_tables(planner.advance(yard, result, 1), path := tmp_path / "later.xlsx")
    header, *rows = openpyxl.load_workbook(path)["Trains"].values
    times = [(row[header.index("due")], row[header.index("leaves")]) for row in rows]
    assert times == [("23:58", "00:30"), ("21:00 +0", None)]


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_sample_shift_shows_each_column_and_can_be_on_time(tmp_path, lang):
    (path := tmp_path / "book.xlsx").write_bytes(template(lang, shift=True))
    yard = planner.read_yard(path)
    assert yard == planner.read_tables(path, run_in=True)
    assert all(track.run_in == track.length / 2 for track in yard.station.dead_ends)
    assert (yard.start, yard.handover, yard.station["6"].opens) == ("08:00", 15, 30)
    assert [track.id for track in yard.tracks if track.reserved] == ["4", "6"]
    assert [(cut.due, cut.fixed) for cut in (yard.cuts["2/1"], yard.cuts["6/1"])] == [
        (120, False),
        (None, True),
    ]
    assert (yard.trains[0].due, yard.trains[0].leaves) == (90, 105)
    assert planner.solve(yard, "greedy").cost.late == 0
