import pytest

import planner
from planner.formats.tables.columns import KINDS
from planner.formats.tables.header import claims
from planner.formats.tables.sources import tables_in
from tests.formats.tables.samples import HEADER, TRACKS, WAGONS


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_no_listed_heading_is_lost_to_another_column(kind):
    for column in kind.columns:
        listed = f"{column.name}, {column.russian}, {column.headings}, {column.stand_ins}"
        for heading in filter(None, listed.split(", ")):
            assert [claim.column for claim in claims(kind, [heading])] == [column.name] * (
                not column.on_demand
            ), heading


@pytest.mark.parametrize("heading", ["№ поз.", "Поз.", "Pos. No.", "№ п/п", "Seq", "#", "No."])
def test_headings_for_the_position(read, heading):
    header, *rows = WAGONS.replace("position", heading).splitlines()
    assert read("\n".join([header, *rows[::-1]])) == read()


def test_a_running_number_goes_on_from_track_to_track(read, caplog):
    wagons = WAGONS.replace("position", "№ п/п").replace("\n1,1", "\n1,6").replace("\n1,2", "\n1,7")
    assert read(wagons) == read()
    assert "'№ п/п' as position" in caplog.text
    assert "missing" not in caplog.text


def test_a_running_number_beside_a_position_is_a_mark(read):
    cuts = read(f"№ п/п,{HEADER}\n1,A,2,a,,\n2,A,1,b,,").cuts
    assert cuts["A/1"].marks == {"b": {"№ п/п": "2"}}


def test_the_order_of_the_rows_serves_as_the_position(read, caplog):
    cuts = read("track,wagon,train,place\nA,b,,\nA,a,,\n1,c,,").cuts
    assert [cut.numbers for cut in cuts.values()] == [("b",), ("a",), ("c",)]
    assert "in the order of their rows" in caplog.text
    assert "row 1" not in caplog.text


def test_doubts_about_the_order_of_the_rows(read, caplog):
    read("track,Ordnung,wagon,train,place\nA,2,b,,\n1,1,c,,\nA,1,a,,")
    assert 'may be the position; if it is, give --column position="Ordnung"' in caplog.text
    assert "the rows of a track are not together" in caplog.text


@pytest.mark.parametrize("heading", ["Length of load", "Длина груза", "Allowed tracks"])
def test_a_column_that_may_change_the_plan_gets_a_warning(read, caplog, heading):
    read(WAGONS.replace("cargo", heading))
    assert f"{heading!r} is not read as the column" in caplog.text


def test_purpose_as_free_text(read, caplog):
    tracks = TRACKS.replace("role", "Назначение")
    assert read(tracks=tracks.replace("150,6,", "150,6,отстой вагонов")) == read()
    assert "row" not in caplog.text
    assert not read(tracks=tracks.replace("closed", "закрыт на ремонт")).station["2"].closed
    assert "row 6: 'закрыт на ремонт' is read as a note; to close" in caplog.text


@pytest.mark.parametrize(
    "columns",
    [
        {"track": "Gleis", "position": "ordnung", "length": "Länge (km)"},
        {"wagons.track": 1, "position": "2", "tracks.length": 3},
    ],
)
def test_a_mapping_by_name_or_by_number(read, columns):
    header, *rows = WAGONS.replace("track,position", "Gleis,Ordnung").splitlines()
    tracks = "track,parent,{},role\nin,,{},\nout,in,{},assembly\nA,in,{},\n1,in,{},"
    in_km = tracks.format("Länge (km)", *[0.2] * 4)
    mapped = read("\n".join(["Bestand", header, *rows[::-1]]), in_km, columns=columns)
    assert mapped == read(tracks=tracks.format("length", *[200] * 4))


def test_a_mapping_settles_a_doubled_column(read):
    wagons = f"{HEADER},Car\nA,1,a,,,b"
    with pytest.raises(planner.InputError, match=r"the headings are 'track', .*--column wagon="):
        read(wagons)
    assert read(wagons, columns={"wagon": "Car"}).cuts["A/1"].marks == {"b": {"wagon": "a"}}


def test_a_mapping_frees_a_heading(read):
    cut = read(f"{HEADER},Группа\nA,1,a,,,x", columns={"cut": None}).cuts["A/1"]
    assert cut.marks == {"a": {"Группа": "x"}}


def test_a_header_with_no_known_heading_shows_them_all(read):
    with pytest.raises(planner.InputError, match="the headings are 'Gleis', 'Wagen', 'Zug'"):
        read("Gleis;Wagen;Zug\nA;a;")


def test_a_first_wagon_is_not_taken_for_the_header(read):
    columns = {"wagons.track": 1, "position": 2, "wagon": 3, "train": 4, "place": 5}
    with pytest.raises(planner.InputError, match="row 1: this is no header"):
        read("A,1,a,T,2\nA,2,b,T,1", columns=columns)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"positon": "x"}, "unknown column 'positon'; did you mean 'position'"),
        ({"position": "Ordnung"}, "no column 'Ordnung' to read as position; the headings are"),
        ({"slots": 9}, "no column 9 to read as slots"),
        ({"length": 3}, "one of tracks.length, wagons.length"),
        ({"position": 0}, "a number from 1"),
        ({"wagon": None}, "the column wagon is needed"),
        ({"cut": "cargo", "order": "cargo"}, "given for two columns"),
        (["position"], "columns must map"),
    ],
)
def test_a_bad_mapping(read, columns, message):
    with pytest.raises(planner.InputError, match=message):
        read(columns=columns)


def test_a_table_with_a_faulty_header_is_still_recognised(tmp_path):
    (path := tmp_path / "mine.csv").write_text(TRACKS.replace("length", "Length (yd)"))
    assert tables_in(path) == ["tracks"]
