import pickle
import re

import openpyxl
import pytest

import planner
from planner.formats.tables.template import template
from tests.formats.tables.samples import TRACKS

HEADER = "Путь;Позиция;Вагон;Состав;Место в составе;Блок;Группа;Длина;Подать на путь"


def in_english(text):
    """Two English words running, which no name or option is."""
    return re.findall("[a-z]{2,} [a-z]{2,}", re.sub("'[^']*'|`[^`]*`|--[a-z]+", "", text))


def test_a_fault_has_its_sheet_row_and_column(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(template("ru"))
    book = openpyxl.load_workbook(path)
    book["Вагоны"]["B4"] = book["Вагоны"]["B7"] = "третий"
    book.save(path)
    with pytest.raises(planner.InputError) as caught:
        planner.read_tables(path, lang="ru")
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        [fault] = error.faults
        assert isinstance(fault, planner.TableFault)
        assert (fault.source, fault.table, fault.sheet) == (str(path), "wagons", "Вагоны")
        assert (fault.row, fault.rows) == (4, (4, 7))
        assert (fault.column, fault.heading, fault.column_number) == ("position", "Позиция", 2)
        assert fault.cause == "столбец «Позиция»: значение должно быть числом, а не 'третий'"
        assert str(error) == f"{path}: лист 'Вагоны', строки 4, 7: {fault.cause}"


@pytest.mark.parametrize(
    ("rows", "row", "column"),
    [
        ("Б;1;a", 2, "track"),
        ("in;1;a", 2, "track"),
        ("1;1;a\n1;1;b", 3, "position"),
        ("1;1;a\n1;2;a", 3, "wagon"),
        ("1;1;3.18E+11", 2, "wagon"),
        ("1;1;a;#REF!", 2, "train"),
        ("1;1;a;;1", 2, "train"),
        ("1;1;a;T;-1", 2, "place"),
        ("1;1;a;T;1\n1;2;b;T", 3, "place"),
        ("1;1;a;T;;1\n1;2;b;T", 3, "block"),
        ("1;1;a;T;;;g\n1;2;b;;;;g", 2, "cut"),
        ("1;1;a;;;;;900", 2, "length"),
        ("1;1;a;T\n1;2;b;;;;;;7", 3, "deliver_to"),
        ('1;1;"a\n1;2;b;;\n1;3;c;;', 2, None),
    ],
)
def test_faults_come_in_russian_with_their_place(read, rows, row, column):
    with pytest.raises(planner.InputError) as caught:
        read(f"{HEADER}\n{rows}", lang="ru")
    [fault] = caught.value.faults
    assert (fault.row, fault.column, in_english(fault)) == (row, column, [])


@pytest.mark.parametrize(
    "given",
    [
        {"wagons": b""},
        {"wagons": "Путь;Состав\n1;T"},
        {"tracks": TRACKS.replace("assembly", "")},
        {"tracks": TRACKS.replace("length", "length (yd)")},
        {"columns": {"weight": "x"}},
        {"train_order": ["77"]},
        {"wagon_length": -1},
    ],
)
def test_faults_of_a_whole_table_or_an_option_come_in_russian(read, given):
    with pytest.raises(planner.InputError) as caught:
        read(lang="ru", **given)
    [fault] = caught.value.faults
    assert (type(fault), in_english(fault.cause)) == (planner.TableFault, [])


def test_a_warning_has_its_place_too(read, caplog):
    read("Путь;Вагон;Состав;Длина рамы\n1;52000016;T;12", lang="ru")
    faults = [record.fault for record in caplog.records if hasattr(record, "fault")]
    assert [(fault.row, fault.column, fault.column_number) for fault in faults] == [
        (1, None, 4),
        (2, "wagon", 2),
    ]
    assert in_english(" ".join(caplog.messages)) == []


def test_the_command_speaks_russian(cli, tmp_path):
    (tracks := tmp_path / "t.csv").write_text(TRACKS)
    (wagons := tmp_path / "w.csv").write_text(f"{HEADER}\n1;x;a\n7;1;b\nИтого;;2", "utf-8")
    ran = cli("import", "tables", "--tracks", tracks, "--wagons", wagons, "--lang", "ru")
    assert ran.code == 2
    assert f"предупреждение: {wagons}: строка 4: не прочитано" in ran.err
    assert f"ошибка: {wagons}: 2 ошибки\n" in ran.err
