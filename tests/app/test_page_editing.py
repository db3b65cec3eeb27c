"""Seeing the yard and setting the job, in the browser."""

from playwright.sync_api import expect

import planner
from planner import AnyOrder, OfKind
from tests.app.support import depot, drawn_stock, fill_in, press, row, save, shape, until


def type_in(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Tab")


def test_the_picture_follows_the_table_of_tracks(page, server):
    press(page, "Tracks", "tab")
    type_in(page, "Track: A", "Alpha")
    type_in(page, "Capacity: C", "9")
    expect(page.locator('.siding[data-track="C"] .room')).to_have_text("0/9")
    assert drawn_stock(page)["Alpha"] == ["w11", "w12", "w13", "w14"]

    type_in(page, "Capacity: B", "3")
    expect(page.get_by_role("alert")).to_contain_text("Siding 'B' is overfull")
    expect(page.get_by_label("Capacity: B")).to_have_value("6")

    press(page, "Add a track")
    save(page, name="D", parents="ladder", length="180")
    expect(page.locator('.siding[data-track="D"] .room')).to_have_text("0/10")
    page.get_by_label("Role: D").select_option("closed")
    expect(page.locator('.siding.closed[data-track="D"]')).to_be_visible()
    press(page, "Remove track C")
    expect(page.locator('.siding[data-track="C"]')).to_have_count(0)
    assert [track.id for track in server.workspace.shift.present.station.sidings] == [
        "Alpha",
        "B",
        "D",
    ]


def test_a_wagon_is_found_and_any_column_filters(page):
    page.get_by_label("Find wagons").fill("2 2")
    expect(page.locator(".finder output")).to_have_text("22 is on track B")
    expect(page.locator("#station .cut.selected")).to_have_attribute("data-cut", "w22")
    numbers = page.locator("#wagons tbody td:nth-child(2)")
    page.get_by_label("Filter by cargo").fill("COAL")
    expect(numbers).to_have_text(["12", "14"])
    page.get_by_label("Filter by Position").fill("4")
    expect(numbers).to_have_text(["14"])
    press(page, "Clear the filters")
    expect(numbers).to_have_count(8)


def test_selected_wagons_get_orders_which_can_be_undone(page, server):
    shape(page, "w11").click()
    shape(page, "w13").click(modifiers=["Shift"])
    expect(row(page, 12).get_by_role("checkbox")).to_be_checked()
    press(page, "Put in a train")
    fill_in(page, train="T2", due="soon")
    expect(page.locator("dialog").get_by_role("alert")).to_contain_text("Ready by: ")
    save(page, due="9.30")

    row(page, 21).click()
    press(page, "Send to a siding")
    save(page, siding="C", due="10:00")
    row(page, 24).click()
    expect(page.locator("#selection")).to_contain_text("Selected: 2 wagons")
    press(page, "Fix in place")
    expect(row(page, 23)).to_contain_text("Fixed")

    yard = server.workspace.shift.present
    assert [(train.id, train.cuts, train.due) for train in yard.trains] == [
        ("T1", (AnyOrder(["w14"]), "w22"), None),
        ("T2", (AnyOrder(["w11", "w12", "w13"]),), 90),
    ]
    assert (yard.cuts["w21"].deliver_to, yard.cuts["w21"].due) == (("C",), 120)

    for _ in range(3):
        page.keyboard.press("Control+z")
    until(lambda: page.wait_for_timeout(20) or server.workspace.shift.present == depot(), 30)
    press(page, "Redo")
    expect(row(page, 11)).to_contain_text("Train T2")


def test_wagons_are_asked_for_by_kind_and_times_are_set(page, server):
    press(page, "Trains", "tab")
    press(page, "Ask for wagons by kind")
    page.locator('[name="kind"]').select_option(label="cargo: empty (2 free)")
    save(page, train="T1", wagons="2")
    expect(page.locator("#trains")).to_contain_text("2 wagons: cargo: empty")
    type_in(page, "Ready by: T1", "0915")
    expect(page.get_by_label("Ready by: T1")).to_have_value("09:15")
    press(page, "Siding closed")
    save(page, track="B", closure="no_visits", opens="8:20")

    yard = server.workspace.shift.present
    assert (yard.trains[0].cuts[-1], yard.trains[0].due) == (OfKind("cargo: empty", 2), 75)
    assert (sorted(yard.available), yard.station["B"].opens) == (["w13", "w21"], 20)


def test_a_shift_needs_no_mouse(page, server):
    def tab_to(selector):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        raise AssertionError(f"the Tab key never reaches {selector}")

    tab_to("#wagons tbody input")
    for key in ("ArrowDown", "ArrowDown", "Space", "Shift+ArrowDown"):
        page.keyboard.press(key)
    tab_to("#selection button")
    page.keyboard.press("Enter")
    page.keyboard.type("T2\n")
    expect(row(page, 14)).to_contain_text("Train T2")
    tab_to("#solve")
    page.keyboard.press("Enter")
    expect(page.locator("#tick")).to_be_visible()
    tab_to("#tick")
    for visit in (1, 2):
        page.keyboard.press("Enter")
        expect(page.locator("#list .done")).to_have_count(visit)
    assert server.workspace.shift.present.trains[1].named == ("w13", "w14")


def test_a_wagon_that_is_found_is_in_sight_on_a_low_screen(server, load, tab):
    load(yard := planner.generate(shape="mixed", timetable=True, wagons=100))
    page = tab(server.link, viewport={"width": 1366, "height": 680})
    page.locator("#find").fill(wagon := list(yard.cuts.values())[20].id)
    found, bar = row(page, wagon).bounding_box(), page.locator("#selection").bounding_box()
    assert 0 < found["y"] + found["height"] <= bar["y"] + 1
    expect(page.locator("#find")).to_be_in_viewport()


def test_a_refused_cell_is_marked_only_until_the_next_change(server, load, tab):
    load()
    page = tab(server.link)
    press(page, "Tracks", "tab")
    (cell := page.get_by_label("Capacity: A")).fill("many")
    cell.press("Enter")
    expect(cell).to_have_attribute("aria-invalid", "true")
    assert (
        page.locator("#toast").bounding_box()["y"] > page.locator("#bar").bounding_box()["height"]
    )
    press(page, "Wagons arrived")
    save(page, numbers="31")
    expect(page.locator("[aria-invalid]")).to_have_count(0)
    assert not server.workspace.shift.present.stock.get("G")
