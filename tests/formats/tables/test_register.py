"""A works' own register of tracks, and its export of wagons, are read as they are."""

import random
import re

import openpyxl
import pytest
from stdnum import luhn

import planner
from planner.domain.language import load_language
from planner.formats.tables.columns import WAGONS
from planner.formats.tables.reader import Options, read_job
from planner.formats.tables.register import register_of
from planner.formats.tables.sources import Chosen, Tables, read_sheets

ONE = "track,wagon,train\n1,a,T"


@pytest.mark.parametrize(
    ("purpose", "use"),
    [
        *((own, "free") for own in ("Сортировочный", "приемо-отправочный", "Storage track")),
        *((own, "closed") for own in ("ходовой", "Улавливающий тупик", "главный", "catch siding")),
        *((own, "closed") for own in ("Running line", "сортировочный, ходовой")),
        *(
            (own, "reserved")
            for own in ("весовой", "Ремонт вагонов", "Weighbridge", "wagon repair")
        ),
    ],
)
@pytest.mark.parametrize("heading", ["Назначение", "Специализация пути", "Purpose", "role"])
def test_the_purpose_is_obeyed(read, heading, purpose, use):
    yard = read(ONE, f'Name;Capacity;{heading}\n1;10;sorting\n2;30;departure\n3;20;"{purpose}"')
    track = yard.station["3"]
    assert (track.closed, track.reserved) == (use == "closed", use == "reserved")
    assert (track.capacity, track.length, track.parent, yard.assembly) == (20, 320, "lead", "2")


def test_what_is_assumed_is_said(read, warnings):
    read(ONE, "track,capacity,use\n1,10,\n2,30,misc\n3,,\nTotal,40,")
    told = " ".join(warnings())
    for words in (
        "a ladder is assumed",
        "made up on track '2'",
        "'misc' is not known",
        "no length",
    ):
        assert words in told


@pytest.mark.parametrize("heading", ["parnet", "Anschluss"])
def test_a_column_of_joints_under_another_heading_makes_no_register(read, heading):
    with pytest.raises(planner.InputError, match="no column parent"):
        read(ONE, f"track,{heading},length\nin,,100\n1,in,100\n2,in,100")


@pytest.mark.parametrize(
    "tracks",
    [
        "Парк,Путь,Вместимость\nЮжный,1,9\nЮжный,2,20\nСеверный парк,1,9\nСеверный парк,7,9",
        "Путь,Вместимость\nПарк Южный\n1,9\n2,20\nСеверный парк\n1,9\n7,9",
    ],
)
def test_park_and_number_name_a_track(read, tmp_path, tracks):
    wagons = "Парк,Путь,Вагон,Подать на\nЮжный,1,a,Северный-1\nСеверный,1,b,7\n,7,c,1 южный"
    yard = read(wagons, tracks)
    goals = [(at[-9:], cut.deliver_to[0][-8:]) for at, [cut] in yard.stock.items()]
    assert goals == [
        ("Южный · 1", "парк · 1"),
        (" парк · 1", "парк · 7"),
        (" парк · 7", "жный · 1"),
    ]
    planner.write_tables(yard, tmp_path / "book.xlsx")
    with pytest.raises(planner.InputError, match=r"row 2: track '1' may be any of"):
        read(ONE, tracks)


def test_a_wagon_list_alone_gives_its_own_tracks():
    say, text = load_language("en"), b"park,track,wagon,train\nN,1,a,T\nS,1,b,\nS,1,c,"
    [wagons] = read_sheets(text, "wagons.csv", [WAGONS], None, say)
    chosen = Chosen(register_of(wagons, {}, {}, say), wagons)
    yard = read_job(Tables(chosen, {}, {}, say), Options())
    assert {at: len(cuts) for at, cuts in yard.stock.items() if cuts} == {"N · 1": 1, "S · 1": 2}
    assert yard.assembly == "assembly"


PURPOSES = ["сортировочный"] * 4 + ["приёмо-отправочный", "ходовой", "весовой"]
REGISTER = [
    ["Наименование", "Парк", "Вместимость, усл. ваг.", "Назначение"],
    *([n, park, 55, own] for park in ("Северный", "Южный") for n, own in enumerate(PURPOSES, 1)),
    [8, "Южный", 3, "улавливающий"],
    [9, "Южный", 12, "ремонт вагонов"],
]
ORDERS = [
    ["Состав", "Род вагона", "Вагонов", "Оператор", "Груз", "Неисправность", "Остаётся на пути"],
    ["2401", "полувагон", 15, "Альфа", "порожний"],
    ["2403", "полувагон", 10, None, "порожний"],
    ["2405", "платформа", "все"],
    ["ремонт", "любой", 5, None, None, "да", "Южный 9"],
]


def exported(n, dice):
    """A made-up wagon. One in forty has a fault of the brakes."""
    is_bad = n % 40 == 7
    row = {
        "Парк": ("Северный", "Южный")[n % 2],
        "Путь": 1 + n // 2 % 4,
        "Позиция": 1 + n // 8,
        "Номер вагона": f"{5200000 + n}{luhn.calc_check_digit(str(5200000 + n))}",
        "Род вагона": dice.choices(["полувагон", "цистерна", "платформа"], [14, 5, 1])[0],
        "Оператор": dice.choice(["Альфа", "Бета", "Гамма"]),
        "Груз": dice.choice(["порожний", "уголь"]),
        "Станция назначения": dice.choice(["Попасная", "Ползуново", "Горки"]),
        "Состояние": "Неисправен" if is_bad else "Исправен",
        "State_EN": "Defective" if is_bad else "Serviceable",
        "Стан_UA": "Несправний" if is_bad else "Справний",
        "Код неисправности": 403 if is_bad else 0,
        "Неисправность": "отказ воздухораспределителя" if is_bad else "N/A",
        "Defect": "distributor failure" if is_bad else "N/A",
        "Тормоз": dice.choice(["483М", "KE-GP"]),
        "Вид последнего ремонта": dice.choice(["деповской", "капитальный"]),
        "Опасный груз": "нет",
        "Дата операции": f"0{1 + n % 9}.02.2026 10:00",
    }
    kinds = (
        dice.randrange(10**6, 10**7),
        "одно и то же",
        f"текст {n % 7}",
        None if n % 9 else "да",
    )
    return row | {f"Реквизит {k}": kinds[k % 4] for k in range(100 - len(row))}


@pytest.fixture
def export(tmp_path):
    dice, book = random.Random(1), openpyxl.Workbook(write_only=True)
    wagons = [exported(n, dice) for n in range(300)]
    rows = [list(wagons[0]), *(list(own.values()) for own in wagons)]
    for title, own in {"Справочник": REGISTER, "Выгрузка": rows, "Составы": ORDERS}.items():
        page = book.create_sheet(title)
        for row in own:
            page.append(row)
    book.save(path := tmp_path / "export.xlsx")
    return path


def test_a_wide_export_reaches_a_readable_list_in_two_commands(cli, export, tmp_path):
    plan, listing = tmp_path / "plan.json", tmp_path / "list.txt"
    assert cli("solve", export, "--backend", "greedy", "-o", plan).code == 0
    assert cli("report", export, plan, "--lang", "ru", "-o", listing).code == 0
    yard, visits = planner.read_yard(export), planner.read_result(plan).plan.visits
    assert not [visit for visit in visits if visit.to[-1] in "678"]
    text = listing.read_text("utf-8")
    work = text[text.index("\n\n") : text.index("Итог")]
    coupled = {cut for visit in visits for cut in visit.couple}
    bad = [n for c in coupled for n, own in yard.cuts[c].marks.items() if own["Defect"] != "N/A"]
    warned = re.findall(r"\d{8}", " ".join(re.findall(r"распределителя \(([^)]*)", work)))
    assert sorted(warned) == sorted(bad)
    assert len(bad) >= 5
    assert len(work.strip().splitlines()) <= 1 + len(visits) + len(bad) + len(yard.trains)
    for noise in ("Попасная", "N/A", "справен", "distributor", "KE-GP", "текст"):
        assert noise not in text


def test_neither_a_total_nor_a_damaged_cell_becomes_a_track_of_a_park(read):
    wagons = "park,track,wagon,train\nNorth,1,a,T"
    register = "Park,Track,Capacity\nNorth,1,20\nSouth,1,25\n"
    yard = read(wagons, register + "Total,2,45")
    assert [track.id for track in yard.tracks] == ["lead", "North · 1", "South · 1"]
    with pytest.raises(planner.InputError, match="spreadsheet's error"):
        read(wagons, register + "South,#DIV/0!,45")
