import pytest

import planner
from tests.formats.tables.samples import HEADER, TRACKS, WAGONS
from tests.support.machine import shared


def test_cuts_trains_and_notes(read, caplog):
    yard = read()
    assert list(yard.cuts) == ["A/1", "A/2", "A/3-5", "1/1", "1/2"]
    assert yard.targets == (("9", "1/1"), ("9", "1/2"), ("10", "A/3-5"))
    assert yard.cuts["A/1"].marks == {"52000015": {"cargo": "empty"}}
    assert (yard.station["A"].capacity, yard.station["2"].closed) == (10, True)
    assert "Position 1 is at the exit" in caplog.text
    assert "by their ids: '9', '10'" in caplog.text


@pytest.mark.parametrize("name", ["wagons.csv", "wagons-ru.csv"])
def test_the_shared_samples(name):
    yard = planner.read_tables(shared("tables/tracks.csv"), shared(f"tables/{name}"))
    assert planner.solve(yard, workers=1).cost == planner.Cost(3, 7, 900)


def test_the_pull_limit_leaves_the_short_part_at_the_exit(read):
    for yard in (read(max_pull=2), read(tracks=TRACKS.replace("200,", "200,2"))):
        assert yard.trains[1].cuts == ("A/4-5", "A/3")


def test_staying_wagons_can_be_parted(read):
    tracks = TRACKS.replace("150,6", "150,1").replace("3,closed", "1,")
    yard = read(f"{HEADER}\nA,1,a,,\nA,2,b,,\nA,3,c,T,1", tracks)
    assert planner.solve(yard, "greedy").cost.drops == 2


def test_the_cut_column_overrides_both_rules(read):
    rows = "A,1,a,,,x\nA,2,b,,,x\nA,3,c,T,3,\nA,4,d,T,2,y\nA,5,e,T,1,y"
    for limit in (None, 1):
        assert list(read(f"{HEADER},cut\n{rows}", max_pull=limit).cuts) == ["x", "A/3", "y"]


def test_sizes_and_only_on(read):
    rows = 'A,1,a,T,2,"1,5",,"A, 1"\nA,2,b,T,1,,19.6 m,1 2\nA,3,c,,,,14.01,'
    cuts = read(f"{HEADER},slots,Length (m),only on\n{rows}").cuts.values()
    assert [(cut.slots, cut.only_on) for cut in cuts] == [(2.9, ("1",)), (1.01, None)]
    assert read(wagon_length=20, clearance=0).station["A"].capacity == 9


def test_lists_printed_from_the_other_end(read, caplog):
    clean = read(f"{HEADER}\nA,1,a,,\nA,2,b,T,2\nA,3,c,T,1")
    turned = f"{HEADER}\nA,3,a,,\nA,2,b,T,1\nA,1,c,T,2"
    assert read(turned, reverse_position=True, reverse_place=True) == clean
    assert "at the buffer stop of each siding; place 1 is at the exit" in caplog.text


def test_train_order(read):
    wagons = f"{HEADER},order\nA,1,a,x,1,3\nA,2,b,y,1,2\nA,3,c,z,1,1\nA,4,d,z,2,"
    assert [train.id for train in read(wagons).trains] == ["z", "y", "x"]
    assert [train.id for train in read(wagons, train_order=["X"]).trains] == ["x", "z", "y"]
    with pytest.raises(planner.InputError, match="unknown train 'w'"):
        read(wagons, train_order=["w"])


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "Stock, today\n\n" + text.replace("\n", "\n,,,\n"),
        lambda text: text.replace(",", " ,\u00a0"),
        lambda text: text.replace("\nA,3", "\n a,3.0").replace("track,p", "TRACK No.,P"),
        lambda text: text.replace("\n1,1", "\n01,1").replace("52000015", "52000015.0"),
        lambda text: text.replace(",,,e", ",-,—,e").replace("00000018", '"=""00000018"""'),
        lambda text: text + text.partition("\n")[0] + "\nTotal,7\nSigned by the dispatcher",
        lambda text: text.replace(HEADER, "Путь,Позиция,№ вагона,Поезд,Место").encode("cp1251"),
    ],
)
def test_as_people_save_them(read, save):
    assert read(save(WAGONS), save(TRACKS)) == read()


def test_any_row_order(read):
    header, *rows = WAGONS.splitlines()
    assert read("\n".join([header, *rows[::-1]])) == read()


@pytest.mark.parametrize(
    ("word", "encoding"), [("лес", "cp1251"), ("Öl", "cp1252"), ("blé", "cp1252")]
)
def test_code_pages(read, caplog, word, encoding):
    text = WAGONS.replace("logs", word)
    assert read(text.encode(encoding)) == read(text)
    assert f"Windows-{encoding[2:]}, as in '{word}'" in caplog.text


def test_a_given_encoding(read):
    text = WAGONS.replace("logs", "трава")
    assert read(text.encode("cp866"), encoding="cp866") == read(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("52000023", "3.18E+11", "row 3: wagon '3.18E+11' was rounded"),
        ("A,2", "А,2", "row 3: tracks 'А' (Cyrillic А) and 'A' (Latin) only look the same"),
        ("A,2", "in,2", "row 3: track 'in' is not a dead end"),
        ("A,2", "A,1", "row 3: position 1 of track 'A' is also in row 2"),
        ("A,2", "A,", "row 3: position has no value"),
        ("52000023", "52000015", "row 3: wagon '52000015' is also in row 2"),
        ("10,3", "10,", "row 4: place is empty"),
        ("10,3", "#REF!,3", "row 4: train holds the spreadsheet's error"),
        ("empty", '"', "row 2: a quotation mark is not closed"),
        ("3,logs", '3,"logs', "row 4: a quotation mark is not closed"),
        ("3,logs", "3,logs,wet", "row 4: more cells than the header"),
        ("position", "positon", "is 'positon' meant for position?"),
        ("cargo", "Wagon No", "both name the column wagon"),
        ("cargo", "cut", "row 7: cut 'sand' joins this wagon to that in row 8"),
        ("180.5", '"1,805"', "row 4: length '1,805' may be 1805"),
        ("closed", "shut", "row 6: role must be"),
        ("closed", "assembly", "row 6: a second assembly track"),
        ("assembly", "", "no assembly track"),
        ("2,in", "2,", "row 6: parent is empty, as in row 2, and nothing joins track '2'"),
    ],
)
def test_faults_name_their_row_and_cause(read, old, new, message):
    wagons = WAGONS.replace(old, new)
    with pytest.raises(planner.InputError) as raised:
        read(wagons.replace("9,1,", "9,1,sand"), TRACKS.replace(old, new))
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("52000023", "52000024", "row 3: wagon '52000024' has a wrong check digit"),
        ("52000023", "31 80 6650 123-0", "wrong check digit"),
        ("00000018", "0000018", "was a leading zero lost?"),
        ("A,5", "A,7", "row 6: track 'A' has position 7 but no 5"),
        ("10,1", "010,1", "train '010' is read as '10'"),
        ("cargo", "only_in", "'only_in' is not read as the column only_on"),
        ("sand\n", "sand\nTotal,7", "row 9: not read: 'Total 7'"),
    ],
)
def test_warnings(read, caplog, old, new, message):
    read(WAGONS.replace(old, new))
    assert message in caplog.text


@pytest.mark.parametrize("total", ["Total,12,12", "Итого:,7,7,,,", "Total,1 250,920.5"])
def test_a_total_that_fills_the_columns_is_not_read(read, caplog, total):
    assert read(WAGONS + total, TRACKS + total.removesuffix(",")) == read()
    assert "wagons.csv: row 9: not read" in caplog.text
    assert "tracks.csv: row 7: not read" in caplog.text


def test_a_track_may_be_named_total(read):
    yard = read(f"{WAGONS}Total,1,12", f"{TRACKS}Total,in,90")
    assert yard.stock["Total"][0].numbers == ("12",)
    with pytest.raises(planner.InputError, match="unknown track 'Total'"):
        read(f"{WAGONS}Total,1,52000080")


@pytest.mark.parametrize("typed", ["З", "путь З"])
def test_an_unknown_track_gets_the_sidings_and_a_guess(read, typed):
    with pytest.raises(planner.InputError) as raised:
        read(f"{HEADER}\n{typed},1,a,,", TRACKS.replace("2,in", "3,in"))
    assert str(raised.value).endswith("the sidings are 'A', '1', '3'; did you mean '3'?")


def test_many_sidings_are_not_listed(read):
    tracks = TRACKS + "".join(f"{number},in,90\n" for number in range(3, 30))
    with pytest.raises(planner.InputError, match=r"track '№1O'; did you mean '10'\?$"):
        read(f"{HEADER}\n№1O,1,a,,", tracks)


@pytest.mark.parametrize("typed", ["1 и 2", "1 или 2", "1 AND 2", "1, or 2"])
def test_only_on_in_words(read, typed):
    assert read(f'{HEADER},only_on\nA,1,a,,,"{typed}"').cuts["A/1"].only_on == ("1", "2")


def test_a_track_named_like_a_conjunction(read):
    yard = read(f"{HEADER},only_on\nA,1,a,,,1 И 2", f"{TRACKS}И,in,90")
    assert set(yard.cuts["A/1"].only_on) == {"1", "И", "2"}


@pytest.mark.parametrize("role", ["сборочный", "Сборочный путь", "путь формирования"])
def test_russian_roles(read, role):
    assert (
        read(tracks=TRACKS.replace("assembly", role).replace("closed", "закрытый путь")) == read()
    )


def test_faults_of_a_russian_table_quote_its_own_words(read):
    with pytest.raises(planner.InputError, match=r"no column train \(Состав\); the head"):
        read("Путь,Позиция,Вагон,Место\nA,1,a,")
    with pytest.raises(planner.InputError, match=r"assembly \(путь формирования\), closed"):
        read(tracks=TRACKS.replace("assembly", "особый"))


def test_a_missing_assembly_track_names_the_command_that_has_the_option(read):
    with pytest.raises(planner.InputError, match="`planner import tables --assembly ID`"):
        read(tracks=TRACKS.replace("assembly", ""))


@pytest.mark.parametrize("typed", ["1.805E+02", "1.805e2", '"1,805E+02"'])
def test_a_length_with_an_exponent(read, typed):
    assert read(tracks=TRACKS.replace("180.5", typed)) == read()


@pytest.mark.parametrize("typed", ["2 401", "2\u00a0401", "2401.0", "2.401E+03"])
def test_a_train_number_in_a_spreadsheets_form(read, typed):
    yard = read(f"{HEADER}\nA,1,a,{typed},2\nA,2,b,2401,1")
    assert yard.targets == (("2401", "A/1-2"),)
