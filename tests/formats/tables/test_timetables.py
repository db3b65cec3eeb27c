"""Times, dates and units as timetables and the sheets of shifts really have them."""

import datetime

import openpyxl
import pandas as pd
import pytest
from odf import opendocument, table, text

import planner
from tests.formats.tables.samples import TRACKS

WAGONS = "track,wagon,train\nA,a,T\n1,b,U"


@pytest.fixture
def job(read, tmp_path):
    def run(shift, trains="train\nT\nU", **tables):
        (path := tmp_path / "shift.csv").write_text(shift, "utf-8")
        return read(**{"wagons": WAGONS} | tables, trains=trains, shift=path)

    return run


def due(yard):
    return next(train.due for train in yard.trains if train.id == "T")


@pytest.mark.parametrize(
    ("start", "typed", "minutes", "doubt"),
    [
        ("6/23/2026 7:00 AM", "6/23/2026 1:40 PM", 400, ""),
        ("23/06/26 07:00", "24/06/26 07:00", 1440, ""),
        ("6/7/2026 07:00", "7/7/2026 08:00", 1500, ""),
        ("6/7/2026 07:00", "6/8/2026 08:00", 1500, ""),
        ("2026-06-07 07:00", "07/06/2026 08:00", 60, ""),
        ("2026/06/07 07:00", "Mon 8 Jun 2026 08:00", 1500, ""),
        ("7 июня 2026 г. 07:00", "08:00 08.06.2026", 1500, ""),
        ("Jun 7, 2026 7:00 am", "07-Jun-26 08:00", 60, ""),
        ("31.12.2026 20:00", "01.01 08:00", 720, ""),
        ("31 дек 20:00", "1 янв 08:00", 720, ""),
        ("2026-05-12T06:30:00+02:00", "2026-05-12T08:50:00+02:00", 140, ""),
        ("2026-05-12T06:30+02:00", "2026-05-12T06:50:00.000Z", 140, ""),
        ("2026-05-12 06:30:00-05", "2026-05-12 08:50 -0500", 140, ""),
        ("06:30 МСК", "08:50", 140, ""),
        ("06:30", "08:50 UTC", 140, "has a time zone, but the start has none"),
        ("07:00", "1899-12-30 09:35:00", 155, ""),
        ("07:00", "12/30/1899 9:35 AM", 155, ""),
        ("07:00", "1900-01-01 09:35", 155, ""),
        ("07:00", "1970-01-01T09:35:00", 155, ""),
        ("20:00", "2026-05-12 01:00", 300, "the start has none"),
        ("07:00-15:00", "09:35", 155, ""),
        ("07:00", "1:20", 1100, "if it is 13:20, write that"),
        ("07:00", "01:20", 1100, ""),
        ("07:00", "1:20 am", 1100, ""),
        ("20:00", "1:20", 320, ""),
        ("2026-05-12 07:00", "2026-06-12 07:00", 44640, "more than a week after"),
    ],
)
def test_a_time_with_a_date_or_a_zone(job, warnings, start, typed, minutes, doubt):
    assert due(job(f'start\n"{start}"', f'train,due\nT,"{typed}"\nU,')) == minutes
    assert [doubt in own for own in warnings()] == [True] * bool(doubt)


@pytest.mark.parametrize(
    "shift",
    [
        "start\n2026-02-17 07:00",
        "date,start\n17.02.2026,07:00",
        "Дата,17.02.2026\nНачало,07:00",
        "start,2/17/2026,07:00",
    ],
)
@pytest.mark.parametrize("heading", ["date", "Дата отправления", "Due date"])
def test_a_date_in_a_column_of_its_own(job, warnings, shift, heading):
    yard = job(shift, f"train,{heading},due\nT,18.02.2026,09:10\nU,17.02.2026,15:30")
    assert [(train.id, train.due) for train in yard.trains] == [("U", 510), ("T", 1570)]
    assert warnings() == []


@pytest.mark.parametrize(
    ("given", "doubt"),
    [
        ({"trains": "train,date\nT,18.02.2026\nU,"}, "'date' holds dates"),
        ({"trains": "train,day,due\nT,Wed,09:10\nU,Tue,10:00"}, "'day' holds dates or days"),
        ({"trains": "train,Abfahrt\nT,9:10\nU,10:00"}, "'Abfahrt' holds times"),
        ({"trains": "train,Отпр.\nT,9.10\nU,10.00"}, "trains.leaves="),
        ({"wagons": "track,wagon,train,ETA\nA,a,T,09:20\n1,b,U,"}, "not read: 'ETA'"),
        (
            {"tracks": TRACKS.replace("role", "role,Прибытие").replace("6,", "6,,09:20")},
            "--column opens=",
        ),
    ],
)
def test_unread_times_are_warned_of(job, warnings, given, doubt):
    job("start\n07:00", **given)
    assert [doubt in own for own in warnings()] == [True]


@pytest.mark.parametrize(
    ("shift", "name", "value", "doubts"),
    [
        ("Setting,Value,Unit\nspeed,6,mph", "speed", 9.6561, 0),
        ("speed,mph,6", "speed", 9.6561, 0),
        ("speed,6 mph", "speed", 9.6561, 0),
        ("Speed (mph),6", "speed", 9.6561, 0),
        ("speed,unit,start\n6,mph,07:00", "speed", 9.6561, 0),
        ("speed,coupling\nm/s,s\n5,90", "speed", 18, 0),
        ("speed,6,knots", "speed", 6, 1),
        ("speed,6,on the lead", "speed", 6, 0),
        ('"Сцепка, сек",90', "coupling_minutes", 1.5, 0),
        ("coupling,2:30", "coupling_minutes", 2.5, 0),
        ("coupling,02:30:00", "coupling_minutes", 2.5, 0),
        ("coupling,0:02:30", "coupling_minutes", 2.5, 0),
        ("coupling,0:03", "coupling_minutes", 3, 0),
        ("reversal,0:45", "reversal_minutes", 0.75, 1),
        ("per wagon,0:06", "wagon_minutes", 0.1, 0),
    ],
)
def test_a_figure_in_another_unit(job, warnings, shift, name, value, doubts):
    assert (getattr(job(shift).timing, name), len(warnings())) == (value, doubts)


@pytest.mark.parametrize("shift", ["start,end\n07:00,15:00", "Начало;Конец;Смена\n7:00;15:00;А"])
def test_the_end_of_a_shift_is_left_unread(job, shift):
    assert job(shift).start == "07:00"


@pytest.mark.parametrize(
    ("trains", "doubts"),
    [
        ("train,track,due,departs\nT,out,09:00,09:20\nU,out,11:00,11:25", 0),
        ("train,track,due\nT,out,09:00\nU,out,11:00", 0),
        ("Поезд,Путь,Срок,Отправление\nT,7,09:00,09:20\nU,out,11:00,11:25", 1),
    ],
)
def test_trains_leave_from_their_departure_track(job, warnings, trains, doubts):
    assert [train.tracks for train in job("start\n07:00", trains).trains] == [(), ()]
    assert len(warnings()) == doubts


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("out,n; s,300,assembly\nA,n; s,300,\n1,n; s,300,", "far_end_joins"),
        ("out,n,300,assembly\nA,n; s,300,\n1,s,300,", "cannot reverse on it"),
        ("out,n,300,assembly\nA,n,300,through siding\n1,n; s,300,running", "nothing joins its far"),
    ],
)
def test_a_dead_end_that_may_be_none(read, warnings, rows, doubt):
    tracks = f"track,parent,length,role\nn,,200,running\ns,,200,running\n{rows}"
    read("track,wagon,train\nA,a,T", tracks)
    assert any(doubt in own for own in warnings())


START = "2026-04-20 20:45"


@pytest.mark.parametrize(
    ("value", "style", "minutes", "doubts"),
    [
        (datetime.datetime(2026, 4, 21), "yyyy-mm-dd hh:mm", 195, 0),
        (datetime.datetime(2026, 4, 21, 1), "hh:mm", 255, 0),
        (datetime.time(21, 45), "yyyy-mm-dd hh:mm", 60, 0),
        (datetime.time(0), "yyyy-mm-dd hh:mm", 195, 0),
        (21.45, "hh:mm", 60, 1),
        (22, "hh:mm", 75, 1),
        (2145, "hh:mm", 60, 1),
    ],
)
def test_a_stored_time_in_excel(read, tmp_path, warnings, value, style, minutes, doubts):
    book = openpyxl.Workbook()
    book.active.append(["train", "due"])
    book.active.append(["T", value])
    book.active["B2"].number_format = style
    book.save(path := tmp_path / "trains.xlsx")
    assert (
        due(read("track,wagon,train\nA,a,T", trains=path.read_bytes(), start_time=START)) == minutes
    )
    assert len(warnings()) == doubts


@pytest.mark.parametrize(
    ("stored", "shown", "minutes"),
    [
        ({"valuetype": "time", "timevalue": "PT1107193H00M00S"}, "01:00", 255),
        ({"valuetype": "date", "datevalue": "1899-12-30T21:45:00"}, "30.12.1899 21:45", 60),
        ({"valuetype": "date", "datevalue": "2026-04-21"}, "21.04.2026 00:00", 195),
        ({"valuetype": "date", "datevalue": "2026-04-21T01:00:00"}, "01:00", 255),
    ],
)
def test_a_stored_time_in_libreoffice(read, tmp_path, warnings, stored, shown, minutes):
    book, plain = opendocument.OpenDocumentSpreadsheet(), {"valuetype": "string"}
    book.spreadsheet.addElement(page := table.Table(name="Trains"))
    for row in ([("train", plain), ("due", plain)], [("T", plain), (shown, stored)]):
        page.addElement(line := table.TableRow())
        for words, attributes in row:
            line.addElement(cell := table.TableCell(**attributes))
            cell.addElement(text.P(text=words))
    book.save(str(path := tmp_path / "trains.ods"))
    assert (
        due(read("track,wagon,train\nA,a,T", trains=path.read_bytes(), start_time=START)) == minutes
    )
    assert warnings() == []


def test_a_midnight_among_a_frames_times(read, tmp_path):
    read(WAGONS)
    times = pd.to_datetime(["2026-04-21 00:00", "2026-04-21 02:00"])
    trains = pd.DataFrame({"train": ["T", "U"], "due": times})
    files = tmp_path / "tracks.csv", tmp_path / "wagons.csv"
    assert due(planner.read_tables(*files, trains, start_time=START)) == 195


def test_dates_with_no_year_beside_a_start_with_no_date(job, warnings):
    yard = job("start\n07:00", "train,date,due\nT,01.03,09:10\nU,28.02,15:30")
    assert yard.trains[0].due == 510
    assert yard.trains[1].due > 1440
    assert ["the start has none" in own for own in warnings()] == [True]


def test_a_date_that_has_lost_its_format(job):
    assert due(job("start\n2026-02-17 07:00", "train,date,due\nT,46071,09:10\nU,,")) == 1570
