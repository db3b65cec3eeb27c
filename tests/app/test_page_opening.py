"""Opening a yard in the browser."""

import json

import openpyxl
import pytest
from playwright.sync_api import expect

import planner
from planner.app.opening import trial
from tests.app.support import depot, drawn_stock, drop, press, row
from tests.support.machine import ROOT

TRACKS = "track,parent,length,role\nlead,,300,\nG,lead,200,assembly\nA,lead,150,\nB,lead,150,\n"
EXPORT = "Gleis;Reihung;Wagen;Zug;Gut\nA;1;{0};T7;Kohle\nA;2;{1};;Sand\nB;1;{2};T7;Kohle\n"


def confirm(page):
    page.locator("#confirm").click()
    expect(page.locator("dialog")).to_have_count(0)


def test_a_sample_opens_in_the_language_of_the_browser(server, tab):
    page = tab(server.link, locale="ru-RU")
    press(page, "Напряжённая смена")
    expect(page.locator("#station .cut")).to_have_count(89)
    expect(page.locator("#wagons")).to_contain_text("Состав 3501")
    assert "token" not in page.url
    page.get_by_label("Язык").select_option("en")
    expect(page.locator("#wagons")).to_contain_text("Train 3501")


def test_a_workbook_is_chosen_and_a_yard_file_dropped(server, tab, tmp_path):
    planner.write_tables(depot(), book := tmp_path / "depot.xlsx")
    page = tab(server.link)
    with page.expect_file_chooser() as chooser:
        press(page, "Choose files")
    chooser.value.set_files(book)
    expect(page.locator("dialog")).to_contain_text("Read: 4 sidings, 8 wagons, 1 train.")
    confirm(page)
    expect(page.locator("#now")).to_have_text("Now 08:00")
    assert drawn_stock(page)["A"] == ["w11", "w12", "w13", "w14"]

    drop(page, other_json=json.dumps(planner.yard_to_dict(depot(name="Other"))))
    confirm(page)
    expect(page.locator("h1")).to_have_text("Other")
    press(page, "Undo")
    expect(page.locator("h1")).to_have_text("Depot")


def test_unknown_headings_are_picked_once(server, tab):
    page = tab(server.link)
    drop(page, tracks_csv=TRACKS, export_csv=EXPORT.format("x1", "x2", "x3"))
    expect(page.locator("dialog")).to_contain_text("Choose a column for: Wagon")
    expect(page.locator("#confirm")).to_be_disabled()
    assert "--column" not in page.locator("dialog").inner_text()
    for heading, column in {"Wagen": "wagon", "Gleis": "track", "Reihung": "position"}.items():
        page.get_by_label(f"“{heading}”").select_option(column)
        expect(page.get_by_label(f"“{heading}”")).to_have_class("read")
    expect(page.locator("dialog")).to_contain_text("no wagon is in a train yet")
    page.get_by_label("“Zug”").select_option("train")
    expect(page.locator("dialog")).to_contain_text("3 wagons, 1 train.")
    confirm(page)
    expect(row(page, "x3")).to_contain_text("Train T7")

    drop(page, next_csv=EXPORT.format("y1", "y2", "y3"))
    expect(page.locator("dialog")).to_contain_text("Your tracks stay.")
    confirm(page)
    expect(row(page, "y1")).to_contain_text("Kohle")
    expect(row(page, "x1")).to_have_count(0)


@pytest.mark.parametrize(("locale", "fault"), [("en-GB", "Fault: "), ("ru-RU", "Ошибка: ")])
def test_faults_and_warnings_stand_at_their_rows(server, load, tab, locale, fault):
    load()
    page = tab(server.link, locale=locale)
    wagons = [f"{'AB'[n // 6]},{n % 6 + 1},x{n}," for n in range(12)]

    def shown_at(level, rows):
        drop(page, list_csv="\n".join(["track,position,wagon,train", *rows]))
        remark = page.locator(f".preview tr:has(+ .remarks .remark.{level})")
        return remark.locator("th"), remark.locator(f"td.{level}")

    number, cell = shown_at("fault", [*wagons, "Z,1,lost,"])
    expect(number).to_have_text("14")
    expect(cell).to_have_text("Z")
    expect(page.locator(".remark.fault")).to_contain_text(fault)
    number, cell = shown_at("warning", [*wagons, "C,1,52000015,", "C,2,52000023,", "C,3,52000030,"])
    expect(number).to_have_text("16")
    expect(cell).to_have_text("52000030")
    expect(page.locator("#confirm")).to_be_enabled()


def test_a_map_gives_the_tracks_and_a_list_the_wagons(server, tab):
    page = tab(server.link)
    drop(page, map=(ROOT / "examples/mill-road.osm").read_bytes())
    expect(page.locator("dialog .drawing .siding").first).to_be_visible()
    confirm(page)
    expect(page.locator("#wagons")).to_contain_text("There are no wagons yet")
    expect(page.locator("#solve")).to_be_disabled()
    drop(page, wagons_csv=(ROOT / "examples/mill-road-wagons.csv").read_bytes())
    confirm(page)
    expect(page.locator("#station .cut").first).to_be_visible()
    assert not server.workspace.shift.present.station.is_tree


def test_a_wagon_list_alone_opens_on_a_simple_layout(server, tab):
    page = tab(server.link)
    rows = ["10,1,a", "10,2,b", "2,1,c", "Track 2,2,d", "Total,,4", "Signed,,______"]
    drop(page, list_csv="\n".join(["track,position,wagon", *rows]))
    expect(page.locator("dialog")).to_contain_text("The wagons need tracks")
    page.get_by_label("Start with a simple layout").check()
    expect(page.locator("dialog")).to_contain_text("The layout and all lengths are made up")
    picture, table = (
        page.locator(f"dialog .{part}").bounding_box() for part in ("drawing", "preview")
    )
    assert picture["y"] + picture["height"] <= table["y"]
    confirm(page)
    yard = server.workspace.shift.present
    assert [(track.id, track.parents) for track in yard.tracks] == [
        ("lead", ()),
        *((name, ("lead",)) for name in ("assembly", "2", "10")),
    ]
    stock = {name: [cut.numbers[0] for cut in cuts] for name, cuts in yard.stock.items() if cuts}
    assert (yard.assembly, stock) == ("assembly", {"2": ["c", "d"], "10": ["a", "b"]})


def test_a_list_of_sidings_needs_no_column_of_joins(server, tab):
    page = tab(server.link, locale="ru")
    sidings = "Пути станции\n\nПуть;Длина, м;Вместимость\n1;300,5;{}\n"
    sidings += "Путь;Длина, м;Вместимость\n2;280;15\nИтого;580,5;33\n"
    drop(page, a_csv=sidings.format("много"), b_csv="Путь;Позиция;Вагон;Поезд\n1;1;x;Т\n")
    expect(page.locator("td.fault")).to_have_text("много")
    drop(page, a_csv=sidings.format(18))
    expect(page.locator("#confirm")).to_be_enabled()
    page.get_by_label("Путь формирования").select_option("2")
    confirm(page)
    yard = server.workspace.shift.present
    tracks = {track.id: (track.length, track.capacity) for track in yard.tracks}
    assert tracks == {"1": (300.5, 18), "2": (280, 15), "вытяжка": (500, None)}
    assert (yard.assembly, len(yard.trains)) == ("2", 1)


@pytest.mark.parametrize("first", ["Monday", "Wagons"])
def test_the_sheet_that_is_chosen_is_the_one_that_is_read(server, tab, tmp_path, first):
    book = openpyxl.Workbook()
    for line in TRACKS.splitlines():
        book.active.append(line.split(","))
    for title in (first, "Tuesday"):
        sheet = book.create_sheet(title)
        sheet.append(["track", "position", "wagon", "train"])
        sheet.append(["A", 1, f"of {title}", "T1"])
    book.save(path := tmp_path / "week.xlsx")
    page = tab(server.link)
    drop(page, week_xlsx=path.read_bytes())
    expect(page.locator("dialog")).to_contain_text("'Tuesday' is not read")
    page.locator("section", has_text="· Tuesday").get_by_label("This table").select_option("wagons")
    expect(page.locator("dialog")).not_to_contain_text("is not read")
    confirm(page)
    assert [cut.numbers for cut in server.workspace.shift.present.cuts.values()] == [
        ("of Tuesday",)
    ]


def test_a_file_with_no_table_is_not_told_to_choose_columns(server, tab):
    page = tab(server.link)
    drop(page, scan_pdf=b"%PDF-1.4\n\0\1")
    expect(page.locator("dialog .banner")).to_contain_text("1 fault. Correct the file")
    expect(page.locator(".waiting")).to_have_count(0)


@pytest.mark.parametrize("before", ["// exported\r\n", "/* mine */\n\n", "```json\n"])
def test_a_yard_file_with_a_comment_is_not_taken_for_a_table(api, before):
    text = before + json.dumps(planner.yard_to_dict(depot()))
    [fault] = api.post("/api/open", files={"files": ("yard", text)}).json()["trial"]["remarks"]
    assert fault["text"].startswith("line 1, column 1: not valid JSON")


def test_a_map_is_searched_for_stations_once(api, monkeypatch):
    searches, find = [], trial.find_stations
    monkeypatch.setattr(trial, "find_stations", lambda *a, **k: searches.append(a) or find(*a, **k))
    sidings = []
    for name in ("mill-road", "mill-road", "sawmill"):
        content = (ROOT / f"examples/{name}.osm").read_bytes() + b"\n\n"
        sidings.append(api.post("/api/open", files={"files": content}).json()["trial"]["sidings"])
    assert len(searches) == 2
    assert sidings[0] == sidings[1] != sidings[2]


def test_users_text_stays_text(server, load, tab):
    evil = "<img src=x onerror=alert(1)>{n}"
    page = tab(server.link)
    tracks = TRACKS.replace("A,", f"{evil},")
    wagons = f"track,position,wagon,train,{evil}\n{evil},1,{evil},{evil},{evil}\n"
    drop(page, **{"tracks_csv": tracks, evil: wagons})
    expect(page.locator("dialog h3", has_text=evil)).to_be_visible()
    assert page.locator("dialog img").count() == 0
    confirm(page)
    page.locator("#solve").click()
    expect(page.locator("#current")).to_contain_text(f"Track {evil}", timeout=300_000)
    expect(page.locator("#wagons tbody")).to_contain_text(f"Train {evil}")
    assert page.locator("main img").count() == 0
    crew = tab(server.crew_link)
    expect(crew.locator(".current")).to_contain_text(evil)
    assert crew.locator("img").count() == 0


def test_the_header_row_is_chosen_and_repeated_headings_are_told_apart(server, load, tab):
    load()
    page = tab(server.link)
    export = "Станция:;Северная;Дата:;25.12.2025;Смена:;1\n№;№;№;Отпр.\nA;2;{};T\nA;1;x2;\n"
    drop(page, export_csv=export.format("x1"))
    page.get_by_label("Headings in row").select_option("2")
    columns = {"№ (1)": "track", "№ (2)": "position", "№ (3)": "wagon", "Отпр.": "train"}
    for heading, column in columns.items():
        page.get_by_label(f"“{heading}”").select_option(column)
        expect(page.get_by_label(f"“{heading}”")).to_have_class("read")
    confirm(page)
    assert [c.numbers for c in server.workspace.shift.present.stock["A"]] == [("x2",), ("x1",)]
    drop(page, next_csv=export.format("y1"))
    expect(page.locator("dialog")).to_contain_text("2 wagons, 1 train.")


def test_a_faulty_file_is_removed_for_its_correction(server, load, tab):
    load()
    page = tab(server.link)
    drop(page, list_csv="track,position,wagon,train\nA,first,1,T\nZ,1,2,\n")
    expect(page.locator("dialog")).to_contain_text("2 faults")
    drop(page, corrected_csv="track,position,wagon,train\nA,1,1,T\n")
    page.get_by_label("Remove list.csv").click()
    expect(page.locator("dialog")).to_contain_text("1 wagon, 1 train.")
