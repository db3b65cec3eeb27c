"""A whole day in tables."""

import random

import pytest
from attrs import evolve
from openpyxl import load_workbook

import planner
from planner import Becomes, InputError, Operation
from planner.formats.tables.shift import Start
from planner.formats.tables.spans import spans_in
from planner.formats.tables.template import template
from tests.support.day_strategies import random_day
from tests.support.machine import ROOT

TRACKS = """track,parent,length,capacity,role,operation,operation minutes,closures
lead,,300,,,,,
R1,lead,200,8,,,,
R2,lead,200,8,,,,
D,lead,200,8,assembly,,,
rack,lead,100,4,loading,loading,1:30,12:00-12:45; 19:45-20:15
"""
PLAIN_TRACKS = "\n".join(",".join(line.split(",")[:5]) for line in TRACKS.splitlines())
WAGONS = """track,position,wagon,train,stops,arrives,arrives in
R1,1,a,3502,loading,,
R1; R2,1,b,3502,Loading,09:30,3501
R1; R2,2,c,,,09:30,3501
R2,1,d,,,01:00,
"""


def read(folder, tracks=TRACKS, wagons=WAGONS, columns=None, **others):
    paths = {}
    for name, text in {"tracks": tracks, "wagons": wagons, **others}.items():
        paths[name] = folder / f"{name}.csv"
        paths[name].write_text(text, "utf-8")
    return planner.read_tables(**paths, start_time="08:00", columns=columns)


def round_trip(yard, folder, lang="en"):
    """The writer itself compares the whole job. This compares what a day adds."""
    planner.write_tables(yard, folder / "day.xlsx", lang=lang)
    back = planner.read_yard(folder / "day.xlsx")

    def day(own):
        return (
            [(a.id, a.on, [cut.id for cut in a.cuts]) for a in own.arrivals],
            [evolve(operation, due=None) for operation in own.operations],
            {cut.id: cut.stops for cut in own.cuts.values()},
            [(train.id, train.from_) for train in own.trains],
            [track.for_kinds for track in own.tracks],
            own.whole_day,
        )

    assert day(back) == day(yard)
    assert sorted(back.times) == pytest.approx(sorted(yard.times), abs=1e-4)
    return back


def test_a_small_plant_needs_only_a_few_more_columns(tmp_path):
    yard = read(
        tmp_path,
        trains="train,leaves from,due\n3502,D; R2,14:00\n",
        shift="breaks,12:00-12:30\nbreaks,23:50-00:20\n",
    )
    assert yard.operations == (Operation("loading", "rack", 90),)
    assert [(a.id, a.at, a.on, [c.numbers for c in a.cuts]) for a in yard.arrivals] == [
        ("3501", 90, ("R1", "R2"), [("b",), ("c",)]),
        ("01:00", 1020, ("R2",), [("d",)]),
    ]
    assert [cut.stops for cut in yard.cuts.values()] == [("loading",)] * 2 + [()] * 2
    assert yard.trains[0].from_ == ("D", "R2")
    assert yard.breaks == ((240, 270), (950, 980))
    assert yard.station["rack"].closures == ((240, 285), (705, 735))


def test_an_operation_by_kind_supplies_a_train(tmp_path, caplog):
    yard = read(
        tmp_path,
        wagons="track,wagon,kind\nR1,a,Empty tank\nR1,b,empty tank\n",
        operations="id,kind,wagons,becomes,new class,due,minutes\n"
        "loading,empty tank,2,diesel,none,14:00,90\n",
        trains="train,kind,wagons,leaves from\n3502,Diesel,all,D\n",
    )
    becomes = Becomes("diesel", classes=())
    assert yard.operations == (
        Operation("loading", "rack", 90, kind="empty tank", wagons=2, becomes=becomes, due=360),
    )
    assert yard.trains[0].cuts == (planner.OfKind("diesel", 2),)
    assert {cut.kind for cut in yard.cuts.values()} == {"empty tank"}
    assert not [record for record in caplog.records if hasattr(record, "fault")]


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("12.00 – 12.45, 19:45 to 20:15", [(240, 285), (705, 735)]),
        ("с 12-00 до 12-45", [(240, 285)]),
        ("12:00-12:45 19:45-20:15", [(240, 285), (705, 735)]),
        ("07:45-08:15", [(-15, 15)]),
        ("05:00-05:30", [(1260, 1290)]),
        ("02:00-10:00", [(-360, 120)]),
        ("23:00-24:00", [(900, 960)]),
        ("12:00 +1 - 12:30 +2", [(1680, 3150)]),
        ("-5 min – 30 min", [(-5, 30)]),
    ],
)
def test_spans_as_people_type_them(text, spans):
    assert spans_in(text, Start.of("08:00")) == tuple(spans)


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("wagons", "Loading", "lodaing", "row 3: .*'lodaing'.*did you mean 'loading'"),
        ("wagons", "R1; R2,2", "R1,2", "row 4: track differs from row 3"),
        ("wagons", "01:00", "soon", "row 5: arrives .*'soon'"),
        ("wagons", "01:00,", ",3503", "row 5: arrives has no value"),
        ("tracks", "1:30", "", "row 6: operation minutes has no value"),
        ("tracks", "12:00-12:45", "12:00", "row 6: closures must be times such as"),
        ("tracks", "12:00-12:45", "10-15", "row 6: closures must be times such as"),
        ("tracks", "assembly,,", "assembly,weighing,5", "row 5: .*'D'"),
    ],
)
def test_a_slip_is_named_by_its_cell(tmp_path, table, old, new, message):
    tracks = TRACKS + "scale,lead,100,4,,weighing,5,\n"
    tables = {"tracks": tracks, "wagons": WAGONS}
    with pytest.raises(InputError, match=message):
        read(tmp_path, **tables | {table: tables[table].replace(old, new)})


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("stops", ("Tver; Klin", "3")),
        ("arrives", ("09:30", "14:10")),
        ("arrives", ("", "07:10")),
        ("arrives", ("", "Tver")),
    ],
)
def test_an_export_keeps_its_own_column_with_a_warning(tmp_path, caplog, heading, cells):
    wagons = f"track,position,wagon,train,{heading}\nR1,1,a,1,{cells[0]}\nR1,2,b,1,{cells[1]}\n"
    yard = read(tmp_path, PLAIN_TRACKS, wagons)
    assert not yard.has_events
    assert yard.stock["R1"][-1].marks["b"] == {heading: cells[1]}
    assert f"column '{heading}' is kept as a note" in caplog.text


def test_a_register_keeps_its_own_columns_with_a_warning(tmp_path, caplog):
    tracks = TRACKS.replace("operation minutes", "note").replace(
        "12:00-12:45; 19:45-20:15", "3.4.2026"
    )
    assert not read(tmp_path, tracks, "track,wagon,train\nR1,a,1\n").needs_a_day
    assert "operation is taken as a note" in caplog.text
    assert "column 'closures' is not read" in caplog.text


def test_an_operation_names_the_row_of_a_kind_that_no_wagon_has(tmp_path):
    operations = "operation,minutes,kind,wagons,becomes\nloading,90,tnak,1,oil\nTotal,90,,1,\n"
    with pytest.raises(InputError, match=r"operations\.csv: row 2: no wagon is of the kind 'tnak'"):
        read(tmp_path, wagons="track,wagon,train,kind\nR1,a,,tank\n", operations=operations)


def test_a_doubtful_column_is_read_when_it_is_chosen(tmp_path):
    wagons = "track,position,wagon,train,eta\nR1,1,a,1,09:30\nR1,2,b,1,09:30\n"
    assert read(tmp_path, PLAIN_TRACKS, wagons, {"arrives": "eta"}).arrivals[0].at == 90


def test_a_workbook_of_an_older_version_has_no_day(tmp_path, caplog):
    planner.write_tables(yard := planner.generate(wagons=8, timetable=True), tmp_path / "a.xlsx")
    book = load_workbook(tmp_path / "a.xlsx")
    sheet = book["Wagons"]
    column = sheet.max_column + 1
    sheet.cell(1, column, "arrives")
    sheet.cell(2, column, "23:00")
    book.save(tmp_path / "a.xlsx")
    back = planner.read_yard(tmp_path / "a.xlsx")
    assert not back.has_events
    assert back.stock.keys() == yard.stock.keys()
    assert "'arrives'" in caplog.text


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_template_is_a_day_with_a_plan(tmp_path, caplog, lang):
    (tmp_path / "day.xlsx").write_bytes(template(lang, day=True))
    yard = planner.read_yard(tmp_path / "day.xlsx")
    assert not [record for record in caplog.records if hasattr(record, "fault")]
    assert (len(yard.arrivals), len(yard.operations), yard.breaks) == (2, 2, ((240, 270),))
    assert planner.solve(yard, "greedy").plan.events


@pytest.mark.parametrize("seed", range(40))
def test_any_day_survives_a_workbook(tmp_path, seed):
    rng = random.Random(seed)
    yard = None
    while yard is None:
        try:
            yard = random_day(rng)
        except InputError:
            continue
    round_trip(evolve(yard, start=rng.choice([None, "23:58"])), tmp_path, rng.choice(["en", "ru"]))


def test_the_snapshots_of_a_day_survive_a_workbook(tmp_path):
    yard = planner.read_yard(ROOT / "examples" / "oil-day.json")
    yard = evolve(yard, breaks=[*yard.breaks, (1430, 1450), (2000, 4000)])
    result = planner.solve(yard, "greedy")
    total = len(result.plan.visits)
    for visits in (*range(0, total, 5), total):
        round_trip(planner.advance(yard, result, visits), tmp_path, "ru")
