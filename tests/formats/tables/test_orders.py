"""Tables that leave the planner a choice."""

import openpyxl
import pytest

import planner
from planner import AnyOrder, OfKind, Train
from planner.formats.tables.template import template
from tests.formats.tables.samples import HEADER, TRACKS, WAGONS
from tests.support.machine import ROOT

SHORT = "track,position,wagon,train"
TRAINS = "train,order,stays_on,kind,wagons,block"
FLATS = f"{SHORT},kind\nA,1,a,T,flat\nA,2,b,,Flat\nA,3,c,,tank"


def test_four_columns_are_enough(read, caplog):
    for wagons in (f"{SHORT}\nA,2,b,T\nA,1,a,T\n1,1,c,", f"{HEADER}\nA,1,a,T,\nA,2,b,T,\n1,1,c,,"):
        assert read(wagons).trains == (Train("T", [AnyOrder(["A/1", "A/2"])]),)
    assert "Train 'T' leaves: 2 wagons in any order." in caplog.text
    assert "Other wagons: 1 to leave on any siding." in caplog.text


def test_blocks_with_and_without_places(read):
    rows = "A,1,a,T,,1\nA,2,b,T,,1\nA,3,c,T,4,2\nA,4,d,T,3,2\n1,1,e,T,,7"
    blocks = (AnyOrder(["A/1", "A/2"]), "A/3-4", AnyOrder(["1/1"]))
    yard = read(f"{HEADER},block\n{rows}")
    assert (yard.trains[0].cuts, yard.cuts["A/1"].marks) == (blocks, {})
    turned = read(f"{HEADER},block\n{rows}", reverse_place=True).trains[0].cuts
    assert turned == (blocks[2], "A/3", "A/4", blocks[0])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,a,T,1,2\nA,2,b,T,2,1", "row 2: place 1 contradicts block 2 of train 'T': row 3 has"),
        ("A,1,a,T,,1\nA,2,b,T,,1\nA,3,c,T,2,2", "row 4: place 2 contradicts block 2"),
        ("A,1,a,T,1,1\nA,2,b,T,,1", "row 3: place is empty, but block 1 of train 'T' has one"),
        ("A,1,a,T,,1\nA,2,b,T,,", "row 3: block is empty, but train 'T' has one in row 2"),
        ("A,1,a,T,,1\nA,2,b,,,1", "row 3: train is empty, but the wagon has a block"),
        ("A,1,a,T,,1/2", "block must be a number, not '1/2' (if the column is one of your own"),
    ],
)
def test_faulty_blocks(read, rows, message):
    with pytest.raises(planner.InputError) as raised:
        read(f"{HEADER},block\n{rows}")
    assert message in str(raised.value)


@pytest.mark.parametrize("heading", ["kind", "Род вагона", "block", "Deliver to", "Type"])
@pytest.mark.parametrize("text", ["logs", "305"])
def test_beside_every_place_such_columns_stay_marks(read, heading, text):
    wagons = WAGONS.replace("logs", text)
    expected = str(planner.yard_to_dict(read(wagons))).replace("cargo", heading)
    assert str(planner.yard_to_dict(read(wagons.replace("cargo", heading)))) == expected


def test_a_column_of_places_is_not_lost_in_silence(read, caplog):
    read(WAGONS.replace("place", "Reihung"))
    assert "'Reihung' may be the place in the train" in caplog.text
    with pytest.raises(planner.InputError, match="is 'plase' meant for place"):
        read(WAGONS.replace("place", "plase"))


def test_only_a_kind_that_is_asked_for_counts(read, caplog):
    yard = read(FLATS, trains=f"{TRAINS}\nT,,,flat,1,1\n,,,hopper,2,")
    assert yard.trains[0].cuts == (OfKind("flat", 1), AnyOrder(["A/1"]), OfKind("hopper", 2))
    assert yard.available == {"A/2": "flat"}
    assert (yard.cuts["A/3"].kind, yard.cuts["A/3"].marks) == (None, {"c": {"kind": "tank"}})
    assert "trains.csv: row 3: no wagon is of kind 'hopper'" in caplog.text


def test_the_order_and_the_tracks_of_trains(read):
    wagons = f"{SHORT}\nA,1,a,x\nA,2,b,y\nA,3,c,z"
    trains = read(wagons, trains=f"{TRAINS}\nx,2\ny,,1 or out\nz,1").trains
    assert [(t.id, t.track) for t in trains] == [("z", None), ("x", None), ("y", ("1", "out"))]
    trains = read(wagons, trains="Состав;Путь\ny;путь 1\nz;\nx;").trains
    assert [(t.id, t.track) for t in trains] == [("y", "1"), ("z", None), ("x", None)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("T,,in", "row 2: stays_on: track 'in' is not a dead end"),
        ("T,,1\nT,,A", "row 3: stays_on is 'A', but a row above has train 'T' stay on '1'"),
        ("T,,,flat", "row 2: wagons has no value"),
        ("T,,,,3", "row 2: kind has no value"),
        ("T,,,flat,1.5", "row 2: wagons must be a whole number"),
        ("T,,,flat,1,2\nT,,,tank,1,2", "row 3: block 2 of train 'T' has other wagons too"),
        ("T,1\nT,2", "row 3: order is 2, but train 'T' has order 1 in row 2"),
        ("T,1\nU,,,flat,1", "row 3: train 'U' has no order"),
    ],
)
def test_faulty_trains(read, rows, message):
    with pytest.raises(planner.InputError) as raised:
        read(FLATS, trains=f"{TRAINS}\n{rows}")
    assert f"trains.csv: {message}" in str(raised.value)


@pytest.mark.parametrize(
    ("typed", "sidings"),
    [("1", ("1",)), ("1; 2", ("1", "2")), ("Put back", ("A",)), ("на место", ("A",))],
)
@pytest.mark.parametrize("heading", ["deliver_to", "Подать на путь"])
def test_deliveries(read, heading, typed, sidings):
    cut = read(f"{HEADER},{heading}\nA,1,a,,,{typed}").cuts["A/1"]
    assert (cut.deliver_to, cut.marks) == (sidings, {})


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,1,a,T,1", "the wagon is in train 'T'"),
        ("A,1,a,,out", "is the assembly track"),
        ("A,1,a,,9", "unknown track '9'"),
        ("out,1,a,,put back", "stands on no siding"),
    ],
)
def test_faulty_deliveries(read, row, message):
    with pytest.raises(planner.InputError, match=f"row 2: deliver_to.*{message}"):
        read(f"{SHORT},deliver_to\n{row}")


def test_putting_back_spares_what_a_train_may_take(read):
    yard = read(f"{FLATS}\nout,1,d,,", trains=f"{TRAINS}\nT,,,flat,1", put_back=True)
    assert [cut.deliver_to for cut in yard.cuts.values()] == [None, None, ("A",), None]


def test_positions_need_only_rise(read, caplog):
    yard = read(f"{SHORT}\nA,1,d,\nA,0,c,\nA,-2,a,\nA,\u22121,b,\nA,1.5,e,\nA,2,f,\nout,1,g,")
    assert "".join(cut.numbers[0] for cut in yard.cuts.values()) == "abcdefg"
    assert "missing" not in caplog.text


def test_the_locomotive(read):
    tracks = TRACKS.replace("role", "role,max_pull,Локомотив здесь").replace("200,,", "200,,,4")
    wagons = f"{SHORT}\nЛокомотив,2,b,\nlocomotive,1,a,T"
    yard = read(wagons, tracks.replace("closed", "closed,,да"))
    assert (yard.locomotive.at, yard.max_pull, yard.station["2"].closed) == ("2", 4, True)
    assert [cut.numbers for cut in yard.locomotive.holding] == [("a",), ("b",)]
    assert read(wagons, tracks, max_pull=2).max_pull == 2
    with pytest.raises(planner.InputError, match="row 2: Локомотив здесь: track 'in' is not a"):
        read(wagons, tracks.replace(",4", ",4,x"))


def test_a_track_may_be_named_like_one_of_the_words(read):
    tracks = f"{TRACKS}locomotive,in,90\nback,in,90"
    yard = read(f"{SHORT},deliver_to\nlocomotive,1,a,,back", tracks)
    assert yard.stock["locomotive"][0].deliver_to == ("back",)


def with_trains(path, title, *rows):
    path.write_bytes(template())
    book = openpyxl.load_workbook(path)
    del book["Trains"]
    sheet = book.create_sheet(title)
    for row in rows:
        sheet.append(row)
    book.save(path)
    return planner.read_yard(path)


@pytest.mark.parametrize(
    "rows",
    [
        [["train", "departs", "track"], ["3501", "08:40", "2"]],
        [["train", "type", "wagons"], ["3501", "freight", 4]],
        [["Timetable"]],
    ],
)
def test_a_timetable_beside_every_place_is_not_read(tmp_path, caplog, rows):
    path = tmp_path / "book.xlsx"
    assert with_trains(path, "Trains", *rows) == with_trains(path, "Other")
    assert "sheet 'Trains' is not read" in caplog.text


def test_timetables_for_several_days_are_not_read(tmp_path):
    yard = with_trains(path := tmp_path / "book.xlsx", "Other")
    book = openpyxl.load_workbook(path)
    for day in ("Monday", "Tuesday"):
        sheet = book.create_sheet(day)
        sheet.append(["train", "track", "wagons"])
        sheet.append(["3501", "2", 4])
    book.save(path)
    assert planner.read_yard(path) == yard


def test_a_timetable_is_read_when_its_column_is_named(tmp_path):
    with_trains(path := tmp_path / "book.xlsx", "Trains", ["train", "Gleis"], ["3501", "2"])
    assert planner.read_tables(path, columns={"trains.stays_on": "Gleis"}).trains[0].track == "2"


@pytest.mark.parametrize("title", ["Trains", "Поезда", "Sheet3"])
def test_the_sheet_of_trains_is_found(tmp_path, title):
    yard = with_trains(tmp_path / "book.xlsx", title, TRAINS.split(","), ["3503", None, "3"])
    assert yard.trains[1].track == "3"


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_sample_shift_solves_without_a_warning(cli, tmp_path, lang):
    cli("template", book := tmp_path / "book.xlsx", "--shift", "--lang", lang)
    ran = cli("solve", book, "--backend", "greedy")
    assert (ran.code, "warning" in ran.err) == (0, False)
    assert "5 wagons in any order, then 3 wagons in any order, then 3 of kind" in ran.err


def test_the_examples_hold_the_sample_shift(tmp_path):
    (book := tmp_path / "book.xlsx").write_bytes(template(shift=True))
    files = (ROOT / f"examples/shift-{name}.csv" for name in ("tracks", "wagons", "trains"))
    settings = ROOT / "examples/shift-settings.csv"
    assert planner.read_tables(*files, shift=settings) == planner.read_yard(book)
