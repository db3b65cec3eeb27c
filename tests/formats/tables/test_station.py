import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner import Cut, Locomotive
from planner.formats.tables.template import template
from tests.formats.tables.samples import TRACKS
from tests.support import station_strategies

BY_PARENTS = """\
track,parent,length,capacity,role,end_names
west,,300,,,west; east
G,west,250,12,assembly,
1,west,300,,siding,
loop,west,350,,,
mill,,150,6,siding,
east,1; loop; mill,200,10,running,
"""
BY_BOTH_ENDS = """\
track,parent,far_end_joins,length,capacity,role,end_names,locomotive_here
west,,,300,,,west; east,
G,west,buffer stop,250,12,assembly,,
1,west,east,300,,siding,,
loop,west,east,350,,,,
mill,,east,150,6,siding,,
east,,,200,10,running,,
"""
IN_RUSSIAN = """\
Путь;Примыкает к;Дальний конец примыкает к;Длина, м;Вместимость;Назначение;Названия концов
west;;G, 1 и loop;300;;вытяжка;west / east
G;;упор;250;12;путь формирования;
1;;east;300;;для вагонов;
loop;;east;350;;ходовой;
mill;упор;east;150;6;тупик;
east;;;200;10;Вытяжка;
"""
WAGONS = "track,position,wagon,train\n1,1,a,\n1,2,b,\nmill,1,c,T\n"


def order_on(yard, track):
    return [number for cut in yard.stock[track] for number in cut.numbers]


def test_a_station_by_its_parents(read, caplog):
    yard = read(WAGONS, BY_PARENTS)
    station = yard.station
    assert station["east"].parents == ("1", "loop", "mill")
    assert {track.id: station.open_ends(track.id) for track in station.dead_ends} == {
        "G": ("near",),
        "1": ("near", "far"),
        "mill": ("far",),
    }
    assert (yard.ends, station["1"].capacity) == (("west", "east"), (300 - 2 * 40) // 14)
    assert "Position 1 is at the near end (west) of every track" in caplog.text
    assert "take any string: 'west'" in caplog.text
    assert "row" not in caplog.text


@pytest.mark.parametrize(
    "tracks",
    [
        BY_BOTH_ENDS,
        IN_RUSSIAN,
        BY_BOTH_ENDS.replace("east,,,200", "east,1; loop; mill,,200"),
        BY_PARENTS.replace("1; loop; mill", '"track 1, Loop and MILL"'),
        BY_PARENTS.replace("1; loop; mill", "1;loop;mill;"),
        BY_PARENTS.replace("loop,west,350,,", "loop,west,350,,running"),
    ],
)
def test_other_ways_to_type_it(read, tracks):
    assert read(WAGONS, tracks) == read(WAGONS, BY_PARENTS)


def test_ten_through_tracks_take_thirteen_rows(read):
    rows = [f"{n},west,east,400,{'siding' if n > 1 else 'assembly'}" for n in range(1, 11)]
    rows += ["west,,,300,", "loop,west,east,400,", "east,,,300,running"]
    tracks = "\n".join(["track,parent,far end joins,length,role", *rows])
    station = read("track,wagon,train\n7,a,T", tracks).station
    assert len(station.tracks) == 13
    assert [station.open_ends(track.id) for track in station.dead_ends] == [("near", "far")] * 10


def test_positions_can_count_from_the_far_end(read, caplog):
    assert order_on(read(WAGONS, BY_PARENTS), "1") == ["a", "b"]
    assert order_on(read(WAGONS, BY_PARENTS, reverse_position=True), "1") == ["b", "a"]
    assert "Position 1 is at the far end (east)" in caplog.text


def test_the_assembly_option_makes_a_through_track_a_siding(read):
    yard = read(WAGONS, BY_PARENTS.replace("1,west,300,,siding", "1,west,300,,"), assembly="1")
    assert yard.station.open_ends(yard.assembly) == ("near", "far")


@pytest.mark.parametrize("word", ["far", "East", "east end", "дальний"])
def test_a_string_at_the_far_end_counts_from_the_locomotive(read, word):
    tracks = BY_BOTH_ENDS.replace("300,,siding,,", f"300,,siding,,{word}")
    rows = "locomotive,1,a,T,1\nlocomotive,2,b,T,2\nlocomotive,3,c,,"
    start = read(f"track,position,wagon,train,place\n{rows}", tracks).locomotive
    assert (start.at, start.end) == ("1", "far")
    assert [cut.numbers for cut in start.holding] == [("b", "a"), ("c",)]


def test_a_cut_is_no_longer_than_its_headshunt_takes(read):
    rows = "".join(f"mill,{n},w{n},T,{7 - n}\n" for n in range(1, 7))
    tracks = BY_PARENTS.replace("200,10", "200,4")
    yard = read(f"track,position,wagon,train,place\n{rows}", tracks)
    assert [cut.count for cut in yard.stock["mill"]] == [2, 4]


def test_the_length_of_a_slot(read):
    assert read(WAGONS, BY_PARENTS, wagon_length=11).slot_metres == 11
    stated = BY_PARENTS.replace("end_names", "slot_metres").replace("west; east", "11")
    yard = read(WAGONS, stated)
    assert (yard.slot_metres, yard.station["1"].capacity) == (11, 20)
    assert read(WAGONS, stated, wagon_length=10).slot_metres == 10
    assert read(wagon_length=11).version == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("east,,,200", "east,1; loop,,200", "row 6: the far end of 'mill' joins 'east', but row 7"),
        ("west,,,300", "west,,1; loop,300", "row 3: the near end of 'G' joins 'west', but row 2"),
        ("mill,,east", "mill,,eest", "row 6: unknown track 'eest'"),
        ("mill,,east", "mill,,east; 9", "row 6: unknown track '9'"),
        ("mill,,east", "mill,,", "row 6: parent is empty, as in row 2, and nothing joins"),
        ("east,,,200", "east,,west,200", "form a loop"),
        ("10,running", "10,", "row 6: the locomotive cannot reach siding 'mill'"),
        ("west; east", "west", "row 2: end_names must name the near end and then the far end"),
        ("6,siding,,", "6,siding,up; down,", "row 6: end_names holds for the whole station"),
        ("6,siding,,", "6,siding,,west", "row 6: the locomotive cannot start at the near end"),
        ("6,siding,,", "6,siding,,north", "row 6: locomotive_here must be yes, near, far"),
        ("300,,siding", "300,,", "wagons stand on it only if it has the role siding"),
    ],
)
def test_faults_name_their_row_and_cause(read, old, new, message):
    texts = []
    for lang in ("en", "ru"):
        with pytest.raises(planner.InputError) as raised:
            read(WAGONS, BY_BOTH_ENDS.replace(old, new), lang=lang)
        texts.append(str(raised.value))
    assert message in texts[0]
    assert "строк" in texts[1]
    assert " the " not in texts[1]


END_TO_END = "write them in one row, with the sum of their lengths"


@pytest.mark.parametrize("role", ["siding", ""])
def test_a_dead_end_behind_a_siding_is_told_how_to_be_written(read, role):
    with pytest.raises(planner.InputError, match=END_TO_END):
        read("track,wagon,train\n3a,a,T", f"{TRACKS}3a,in,200,,{role}\n3b,3a,200,,\n")


def test_through_sidings_end_to_end_get_a_warning_unless_a_switch_parts_them(read, caplog):
    halves = "2a,west,{},200,,siding,,\n2b,2a,east,200,,siding,,\n"
    read(WAGONS, BY_BOTH_ENDS + halves.format("2b; link") + "link,2a,east,40,,,,\n")
    assert END_TO_END not in caplog.text
    read(WAGONS, BY_BOTH_ENDS + halves.format(""))
    assert "row 9: the sidings '2a' and '2b' lie end to end" in caplog.text
    assert END_TO_END in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("loop,west,350,,", "loop,west,350,,siding", "the other sidings and these: 'mill'"),
        ("200,10", "200,3", "outside the far end (east) is under 5 wagons on: '1' (3), 'mill' (3)"),
        ("200,10", "200,3", "only strings of fewer than 5 wagons can reach these sidings: 'mill'"),
        (
            "mill,,150,6,siding,\neast,1; loop; mill,200,10,running",
            "mill,1; loop,200,,",
            "headshunt",
        ),
    ],
)
def test_warnings(read, caplog, old, new, message):
    read(WAGONS, BY_PARENTS.replace(old, new))
    assert message in caplog.text


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("Far end", "main line", "unknown track 'main line'"),
        ("far_end_joins", "A", "the far end of '1' joins 'A'"),
        ("Назначение", "ходовой", "is read as a note"),
    ],
)
def test_notes_beside_a_tree_change_nothing(read, caplog, heading, cell, message):
    plain = "track,parent,length,{}\nin,,200,\nout,in,300,\nA,in,180,\n1,in,150,{}\n"
    yard = read(tracks=plain.format(heading, cell), assembly="out")
    assert yard == read(tracks=plain.format("note", ""), assembly="out")
    assert message in caplog.text


def test_roles_that_go_without_saying_leave_a_tree_to_trips(read):
    tracks = TRACKS.replace("200,,", "200,,running").replace("150,6,", "150,6,siding")
    assert read(tracks=tracks) == read()


def test_a_name_that_looks_like_a_list_is_one_parent(read, caplog):
    more = "1; 2,in,50,,\nB,1; 2,90,,\n12,in,50,,\nC,1 2,90,,\n"
    station = read(tracks=TRACKS + more).station
    assert (station["B"].parent, station["C"].parent) == ("1; 2", "12")
    assert "row 10: parent '1 2' is read as '12'" in caplog.text


def through_a_workbook(yard, folder, lang):
    planner.write_tables(yard, path := folder / "book.xlsx", lang=lang)
    return planner.read_yard(path)


@settings(max_examples=40)
@given(station_strategies.stations(), st.sampled_from(["en", "ru"]))
def test_any_station_reads_back_from_a_workbook(tmp_path_factory, yard, lang):
    read = through_a_workbook(yard, tmp_path_factory.mktemp("book"), lang)

    def tracks(own):
        return [(evolve(track, use=None), own.station.is_siding(track.id)) for track in own.tracks]

    assert tracks(read) == tracks(yard)
    assert (read.start_end, read.slot_metres) == (yard.start_end, yard.slot_metres)
    assert (read.max_pull, set(read.targets)) == (yard.max_pull, set(yard.targets))
    assert list(read.cuts) == list(yard.cuts)


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_a_string_at_the_far_end_is_written_back(read, tmp_path, lang):
    holding = [Cut("x", ["p", "q", "r"]), Cut("y", 2)]
    yard = evolve(
        read(WAGONS, BY_PARENTS.replace("G,west,250,12,assembly,\n", ""), assembly="1"),
        locomotive=Locomotive(holding=holding, end="far"),
        trains=[planner.Train("T", ["y", "x"])],
    )
    assert through_a_workbook(yard, tmp_path, lang) == yard


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_sample_of_a_station(tmp_path, caplog, lang):
    (path := tmp_path / "book.xlsx").write_bytes(template(lang, station=True))
    station = planner.read_yard(path).station
    ends = {station.open_ends(track.id) for track in station.dead_ends}
    assert ends == {("near",), ("far",), ("near", "far")}
    assert not [record for record in caplog.records if getattr(record, "prefix", "warning")]


def test_each_snapshot_of_the_sample_reads_back(tmp_path, caplog):
    (path := tmp_path / "sample.xlsx").write_bytes(template(station=True))
    yard = planner.read_yard(path)
    assert "Train '3501' leaves: from the far end, 2 wagons" in caplog.text
    result = planner.solve(yard, backend="greedy")
    later = [planner.advance(yard, result, n) for n in range(len(result.plan.visits))]
    assert {own.start_end for own in later} == {"near", "far"}
    for own in later:
        assert through_a_workbook(own, tmp_path, "en").fingerprint == own.fingerprint
