"""Exports as they come: nothing is parted, merged or invented in silence."""

import pytest

import planner
from planner import AnyOrder, OfKind
from tests.formats.tables.samples import TRACKS

SHORT = "track,position,wagon,train"


def column(heading, texts, trains="TTTT"):
    """Four wagons on track A, with one more column."""
    rows = zip("abcd", trains, texts, strict=True)
    lines = (f'A,{n},{w},{t.strip()},"{text}"' for n, (w, t, text) in enumerate(rows, start=1))
    return "\n".join([f'{SHORT},"{heading}"', *lines])


def trains_of(yard):
    numbers = ([yard.cuts[cut].numbers[0] for cut in train.named] for train in yard.trains)
    return {train.id: "".join(own) for train, own in zip(yard.trains, numbers, strict=True)}


@pytest.mark.parametrize("heading", ["Сцеп", "№ сцепа", "Kernel", "Рефсекция", "Articulated set"])
@pytest.mark.parametrize("none", ["", "0", "нет", "NULL"])
def test_a_set_is_a_cut(read, heading, none):
    yard = read(column(heading, ["x", "x", none, none]))
    assert [cut.numbers for cut in yard.stock["A"]] == [("a", "b"), ("c",), ("d",)]


@pytest.mark.parametrize(
    ("heading", "texts", "meant"),
    [
        ("Married pair", ["p", "", "", ""], "cut"),
        ("Секция", ["5-101", "", "", ""], "cut"),
        ("Verband", ["", "V1", "V1", ""], "cut"),
        ("Długość pojazdu [m]", ["26,4", "19,9", "14", "14"], "wagons.length"),
        ("车长(mm)", ["13920"] * 4, "wagons.length"),
        ("Hossz", ["26.4 m", "19.9 m", "", ""], "wagons.length"),
        ("Longueur", ["26.4", "19.9", "", ""], "wagons.length"),
        ("Breite [m]", ["3.1"] * 4, None),
        ("Gauge (mm)", ["1435"] * 4, None),
        ("cargo", ["coal", "coal", "", ""], None),
        ("Spot", ["4", "3", "2", "1"], "place"),
    ],
)
def test_an_unread_column_is_known_by_its_heading_or_its_cells(
    read, warnings, heading, texts, meant
):
    read(column(heading, texts))
    options = [(w.heading, w.cause.rpartition("--column ")[2]) for w in warnings()]
    assert options == ([(heading, f'{meant}="{heading}"')] if meant else [])


@pytest.mark.parametrize(
    ("heading", "texts", "warns"),
    [
        ("Spot", "1 2 5", True),
        ("Stelle", "5 2 1", True),
        ("Stelle", "2 7 4", True),
        ("Stelle", "130 120 110", True),
        ("Stelle", "1 2 5", False),
        ("Tonnes", "68 71 65", False),
    ],
)
def test_numbers_that_may_be_positions(read, warnings, heading, texts, warns):
    rows = (f"A,w{text},,{text}" for text in texts.split())
    read("\n".join([f"track,wagon,train,{heading}", *rows]))
    assert [f'position="{heading}"' in warning for warning in warnings()] == [True] * warns


def test_a_capacity_in_another_language(read, warnings):
    read(tracks=TRACKS.replace("capacity", "Pojemność [m]"))
    assert 'give --column capacity="Pojemność [m]"' in warnings()[0]


STATIONS = "{},track,position,wagon,train\nNorth,A,1,a,T\nSouth,A,{},b,T\nnorth,A,3,c,\n"


@pytest.mark.parametrize("heading", ["Location", "Станция", "station"])
def test_several_stations(read, warnings, heading):
    read(wagons := STATIONS.format(heading, 2))
    assert f'--where "{heading}=north"' in warnings()[0]
    for key in (heading.upper(), "station"):
        yard = read(wagons + "South,elsewhere,1,a,U", where={key: "NORTH"})
        assert [cut.numbers for cut in yard.stock["A"]] == [("a",), ("c",)]
    assert sum("--where" in warning for warning in warnings()) == 1


def test_stations_under_any_heading_are_known_by_their_repeated_positions(read, warnings):
    with pytest.raises(planner.InputError, match="position 1 of track 'A' is also in row 2"):
        read(STATIONS.format("Asema", 1))
    assert '--where "Asema=north"' in warnings()[0]


def test_the_filter_takes_one_stations_tracks_and_trains_too(read):
    lines = TRACKS.splitlines()
    tracks = [
        f"Станция,{lines[0]}",
        *(f"{s},{line}" for s in ("South", "North") for line in lines[1:]),
    ]
    given = STATIONS.format("Location", 1), "\n".join(tracks), "train,yard\nT,North\nU,South"
    yard = read(*given, where={"Location": "North"})
    assert (len(yard.tracks), trains_of(yard)) == (5, {"T": "a"})


def test_a_row_with_no_station_is_not_dropped_in_silence(read, warnings):
    read(STATIONS.format("station", 2) + ",A,4,d,", where={"station": ["North", "South"]})
    assert (warnings()[0].rows, "not read" in warnings()[0]) == ((5,), True)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"station": "East"}, "no row has 'East' under Location; the rows have 'north', 'South'"),
        ({"depot": "East"}, "there is no column 'depot' for --where"),
        ({"station": 7}, "where must map each column to a text"),
        ("North", "where must map each column to a text"),
    ],
)
def test_a_faulty_filter(read, where, message):
    with pytest.raises(planner.InputError, match=message):
        read(STATIONS.format("Location", 2), where=where)


def test_the_filter_on_the_command_line(cli, tmp_path):
    (tracks := tmp_path / "t.csv").write_text(TRACKS)
    (wagons := tmp_path / "w.csv").write_text(STATIONS.format("Location", 1))
    command = "import", "tables", "--tracks", tracks, "--wagons", wagons, "--where"
    assert "1 of 3 rows are read" in cli(*command, "station=South").err
    assert "--where takes COLUMN=TEXT" in cli(*command, "South").err


@pytest.mark.parametrize("mark", ["-//-", "—//—", '""""', '"-""-"', "〃", "ditto", "То же", "-«-"])
def test_ditto_marks(read, warnings, mark):
    yard = read(f"{SHORT},cargo\nA,1,a,T,coal\n{mark},2,b,{mark},{mark}\nA,3,c,{mark},")
    assert trains_of(yard) == {"T": "abc"}
    assert yard.cuts["A/2"].marks == {"b": {"cargo": "coal"}}
    assert [(w.column, w.rows) for w in warnings()] == [("track", (3,)), ("train", (3, 4))]
    with pytest.raises(planner.InputError, match="row 3: train is the ditto mark"):
        read(f"{SHORT}\nA,1,a,\nA,2,b,{mark}")


@pytest.mark.parametrize("typed", ["no", "0", "00", "?", "FALSE", "TBD", "х", "без поезда", "..."])
def test_what_stands_for_no_train(read, warnings, typed):
    assert trains_of(read(f"{SHORT}\nA,1,a,{typed}\nA,2,b,T")) == {"T": "b"}
    assert [(w.column, w.row) for w in warnings()] == [("train", 2)]


def test_a_train_may_have_such_a_name_if_it_is_meant(read, warnings):
    assert trains_of(read(f"{SHORT}\nA,1,a,0", trains="train\n0")) == {"0": "a"}
    assert trains_of(read(f"{SHORT},place\nA,1,a,X,1")) == {"X": "a"}
    assert warnings() == []


@pytest.mark.parametrize("between", [", ", "/", " ", " or ", " или ", "+"])
def test_two_trains_in_one_cell(read, warnings, between):
    with pytest.raises(planner.InputError, match=r"row 4: .* names more than one train"):
        read(f'{SHORT}\nA,1,a,501\nA,2,b,503\nA,3,c,"501{between}503"')
    read(f'{SHORT}\nA,1,a,"501{between}503"')
    assert "is read as the name of one train" in warnings()[0]


@pytest.mark.parametrize("trains", [None, "train\n3501"])
def test_a_mistyped_train(read, warnings, trains):
    read(f"{SHORT}\nA,1,a,3501\nA,2,b,3051\nA,3,c,3501", trains=trains)
    assert [(w.row, "did you mean '3501'?" in w) for w in warnings()] == [(3, True)]


def test_ordinary_trains_raise_no_doubt(read, warnings):
    read(f"{SHORT}\nA,1,a,3501\nA,2,b,3503\nA,3,c,3501\nA,4,d,Local 12\nA,5,e,Local")
    assert warnings() == []


def test_lengths_in_feet_and_in_no_unit(read, warnings):
    read(column("Length", ["30", "30", "30", "50"]), TRACKS.replace("length", "length (ft)"))
    mixed, long, *_ = (warning for warning in warnings() if warning.table == "wagons")
    assert "the lengths of the tracks are in feet" in mixed
    assert (long.rows, long.column, "50 m long" in long) == ((5,), "length", True)


def test_metres_in_the_column_of_slots(read, warnings):
    read(column("Условная длина", ["1.05", "13,92", "", ""]))
    assert (warnings()[0].rows, warnings()[0].column) == ((3,), "slots")


@pytest.mark.parametrize("null", ["NULL", "null", "NaN", "\\N", "—"])
def test_a_null_is_no_mark_but_none_is(read, null):
    marks = [cut.marks for cut in read(column("brakes", [null, "none", "", ""])).stock["A"]]
    assert marks == [{}, {"b": {"brakes": "none"}}, {}, {}]


GONDOLAS = f"""{SHORT},kind,Load,defect
A,1,a,,gondola,loaded,
A,2,b,,gondola,empty,no brakes
A,3,c,,gondola,Empty,NULL
A,4,d,,gondola,empty,нет
A,5,e,,tank,empty,"""


@pytest.mark.parametrize(
    ("headings", "cells", "taken", "doubts"),
    [
        ("load,defect", "empty,none", "cd", []),
        ("load", "empty", "cd", ["defective wagons are not taken as gondola (Load: empty): b"]),
        ("load,defect", "empty; loaded,no", "acd", []),
        ("load,defect", "-,none", "acd", ["Load is"]),
        ("state", "empty", "acd", ["state does not narrow", "defective wagons", "Load is"]),
        ("load,defect", "empty,yes; no", "bcd", []),
    ],
)
def test_a_request_matches_further_columns(read, warnings, headings, cells, taken, doubts):
    yard = read(GONDOLAS, trains=f"train,kind,wagons,{headings}\nT,gondola,2,{cells}")
    assert "".join(yard.cuts[cut].numbers[0] for cut in yard.available) == taken
    assert len(warnings()) == len(doubts)
    for doubt, warning in zip(doubts, warnings(), strict=True):
        assert doubt.replace("'", "") in warning.replace("'", "")


def test_requests_with_other_conditions_are_other_kinds(read, tmp_path):
    rows = "train,kind,wagons,load\nT,gondola,1,empty\nU,Gondola,1,EMPTY\nU,gondola,1,{}"
    yard = read(GONDOLAS, trains=rows.format("loaded"))
    kinds = "gondola (Load: empty)", "gondola (Load: loaded)"
    assert yard.trains[1].cuts == tuple(OfKind(kind, 1) for kind in kinds)
    planner.write_tables(yard, tmp_path / "book.xlsx")
    assert planner.read_yard(tmp_path / "book.xlsx") == yard
    yard = read(GONDOLAS, trains=rows.format(""))
    assert [cut.kind for cut in yard.stock["A"]] == ["gondola", None, kinds[0], kinds[0], None]


@pytest.mark.parametrize("heading", ["Max length", "Weight limit, t", "Весовая норма", "Длина, м"])
def test_an_ignored_limit_of_a_train(read, warnings, heading):
    read(f"{SHORT}\nA,1,a,T", trains=f'train,"{heading}"\nT,500')
    assert [(w.heading, "no limit of weight" in w) for w in warnings()] == [(heading, True)]


def test_an_ignored_limit_of_a_track(read, warnings):
    read(tracks=TRACKS.replace("role", "role,Max axle load").replace("180.5,,", "180.5,,,20"))
    assert "no limit of weight" in warnings()[0]


BLOCKS = column("block", ["Salem", "Dover", "salem", "York"], "TTT ")
SALEM, DOVER = AnyOrder(["A/1", "A/3"]), AnyOrder(["A/2"])


def test_named_blocks_go_by_first_appearance(read, caplog):
    yard = read(BLOCKS)
    assert yard.trains[0].cuts == (SALEM, DOVER)
    assert yard.cuts["A/4"].marks == {"d": {"block": "York"}}
    assert "in the order of their first rows: 'Salem', 'Dover'" in caplog.text


@pytest.mark.parametrize(
    ("rows", "blocks", "doubts"),
    [
        ("T,Dover\nT,Salem", (DOVER, SALEM), 0),
        ("T,Dover\n,Hull\n,Salem", (DOVER, SALEM), 0),
        ("T,Dover; Salem", (DOVER, SALEM), 0),
        ("T,Dover", (DOVER, SALEM), 1),
        ("T,Dover\nT,empties,flat,1\nT,Salem", (DOVER, OfKind("flat", 1), SALEM), 1),
        ("T,2,flat,1", (SALEM, OfKind("flat", 1), DOVER), 1),
    ],
)
def test_named_blocks_go_as_the_trains_list_them(read, warnings, rows, blocks, doubts):
    assert read(BLOCKS, trains=f"train,block,kind,wagons\n{rows}").trains[0].cuts == blocks
    assert len(warnings()) == doubts


def test_a_request_that_has_lost_its_kind_is_no_list_of_blocks(read):
    with pytest.raises(planner.InputError, match="row 2: kind has no value"):
        read(BLOCKS, trains="train,wagons,block\nT,3,2")


def test_a_name_among_numbered_blocks(read, warnings):
    read(column("block", ["2", "1", "l", "2"]))
    assert [(w.row, "is no number" in w) for w in warnings()] == [(4, True)]


def test_a_list_of_deliveries_needs_no_trains(read, warnings):
    assert read("track,wagon,deliver_to\nA,a,1").cuts["A/1"].deliver_to == ("1",)
    assert warnings() == []
    read("track,wagon,deliver_to,Zug\nA,a,1,\nA,b,,40")
    assert "there is no column train" in warnings()[0]
