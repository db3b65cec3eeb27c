"""An oil plant's day in the browser, from its workbook to the next shift."""

import re

import pytest
from playwright.sync_api import expect

from planner.app.opening.samples import sample
from planner.app.shift import Shift
from planner.formats.tables.template import template
from tests.app.support import PATIENCE, drawn_stock, drop, fill_in, planned, press, row, save


def plan(page):
    code = page.locator("#plan-head h2").inner_text()
    page.get_by_label("Search for").select_option("3")
    page.locator("#solve").click()
    expect(page.locator("#plan-head h2")).not_to_have_text(code, timeout=PATIENCE * 1000)
    expect(page.locator("#take")).to_have_count(0, timeout=PATIENCE * 1000)


def report(page, text, **fields):
    page.locator("#events li", has_text=text).get_by_role("button").click()
    save(page, **fields)


def tick(page):
    done = page.locator("#list .done").count()
    page.locator("#tick").click()
    expect(page.locator("#list .done")).to_have_count(done + 1)


@pytest.fixture
def day(server, tab):
    """The sample, planned by the rule of thumb."""
    server.workspace.open(0, planned(Shift.of(sample("plant", "en"))))
    return tab(server.link)


def test_a_day_is_posed_planned_followed_and_handed_over(server, tab):
    page = tab(server.link)
    drop(page, day_xlsx=template("en", day=True))
    expect(page.locator("dialog .good")).to_contain_text("19 wagons, 2 trains")
    page.locator("#confirm").click()
    expect(page.locator("#plan-card")).to_contain_text("2 trains to make up, and 2 to receive")
    plan(page)
    expect(page.locator(".figures")).to_contain_text("LateNone")
    crew = tab(server.crew_link, viewport={"width": 390, "height": 800})

    while not page.locator("#events li", has_text="Start of loading").count():
        tick(page)
    report(page, "Start of loading")
    expect(crew.locator(".keep-off")).to_contain_text(re.compile(r"Track rack.*loading until 09:"))
    expect(crew.locator(".banner.warning:visible")).to_have_count(0)

    listed = page.locator("#events li", has_text="Arrival of train 3501").inner_text()
    other = "R2" if "R1" in listed else "R1"
    report(page, "Arrival of train 3501", at="09:50", track=other)
    expect(page.locator("#now")).to_contain_text("09:50")
    expect(page.locator("#station .cut")).to_have_count(13)
    assert len(drawn_stock(page)[other]) == 7
    report(page, "End of loading", at="12:30", stage="goes_on")
    expect(page.locator(".outlook")).to_contain_text(re.compile(r"Train 3502: at 1.:.., .* late"))
    expect(crew.locator(".keep-off")).to_contain_text("loading until 12:30")
    expect(crew.locator(".keep-off")).to_contain_text(f"Track {other}")

    plan(page)
    expect(page.locator(".figures .late")).to_be_visible()
    expect(page.locator("#list")).to_contain_text(f"Track {other}: Couple")
    report(page, "End of the inspection")
    expect(crew.locator(".keep-off p")).to_have_count(1)

    press(page, "Next shift")
    save(page, starts="11:30")
    expect(page.locator("#events li")).to_have_text(re.compile("12:30End of loading on track rack"))
    page.locator("#tab-day").click()
    expect(page.locator("#day")).to_contain_text("12:30 Train 3503")
    expect(page.locator("#day")).not_to_contain_text("3501")
    plan(page)
    yard = server.workspace.shift.plan.yard
    assert (yard.start, yard.station["rack"].opens, yard.arrivals[0].at) == ("11:30", 60, 60)


def test_the_chart_leads_to_a_visit_and_the_picture_comes_back_to_the_facts(day, server):
    page, listed = day, server.workspace.shift.plan
    page.locator("#tab-chart").click()
    line = page.locator("#chart .now")
    before = line.bounding_box()["x"]
    tick(page)
    assert line.bounding_box()["x"] > before
    number = next(n for n, own in enumerate(listed.visits, 1) if own.to in ("R1", "R2"))
    page.locator(f'#chart rect[data-visit="{number}"]').last.click()
    expect(page.locator("#list .previewed .when b")).to_have_text(str(number))
    expect(page.locator("#preview")).to_contain_text(f"after visit {number}")
    expect(page.locator("#station .cut:not(.gone)")).to_have_count(13)
    press(page, "Back to now")
    expect(page.locator("#station .cut")).to_have_count(6)
    page.locator("#chart g[data-event] rect").first.click()
    expect(page.locator("#list .previewed")).to_contain_text("Train 3501 arrives")


def test_a_tick_asks_about_the_events_that_it_needs(day, server):
    page, visits = day, server.workspace.shift.plan.visits
    number = next(n for n, own in enumerate(visits, 1) if own.to in ("R1", "R2"))
    page.get_by_label(f"Tick off every visit up to {number}", exact=True).click()
    expect(page.locator("dialog")).to_contain_text("09:30 Arrival of train 3501")
    assert server.workspace.shift.plan.done == 0
    press(page, "Yes, at these times")
    expect(page.locator("#list .done")).to_have_count(number)
    expect(page.locator("#list .reported", has_text="3501 arrives")).to_have_count(1)


def test_a_plain_yard_shows_no_day_until_one_is_posed(page, server):
    expect(page.get_by_role("tab")).to_have_count(4)
    expect(page.locator("#events")).to_be_hidden()
    press(page, "Station")
    press(page, "Plan a whole day")
    press(page, "Add an operation")
    save(page, name="loading", on="C", minutes="45", becomes="coal")
    press(page, "Add a train")
    save(page, name="7", at="09:30", on="G", numbers="71\n72", kind="empty tank")
    press(page, "Add a task")
    page.locator('dialog [name="kind"]').select_option(label="empty tank (2 free)")
    save(page, wagons="2", due="14:00")
    expect(page.locator("#day")).to_contain_text("2 wagons to go, empty tank → coal, by 14:00")
    press(page, "Breaks")
    save(page, times="12:00-12:45")
    press(page, "A track's closures")
    save(page, track="B", times="10:00-10:30")

    press(page, "Add a train")
    for name, text in {"name": "9", "at": "11:00"}.items():
        page.locator(f'dialog [name="{name}"]').fill(text)
    page.locator("dialog textarea").evaluate(
        """(field) => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text", "Wagon\\tCargo\\r\\n91\\tsand\\r\\n92\\t<b>lime</b>");
          field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
        }"""
    )
    expect(page.locator("dialog .good")).to_contain_text("2 wagons to come")
    page.locator("#confirm").click()
    expect(page.locator("#day")).to_contain_text("11:00 Train 9, on G")

    page.locator("#tab-trains").click()
    page.get_by_label("Leaves from: T1").fill("G; B")
    page.locator("#tab-wagons").click()
    row(page, "11").click()
    press(page, "Stops")
    fill_in(page, stops="loading")
    expect(row(page, "11")).to_contain_text("loading")
    yard = server.workspace.shift.present
    assert (yard.trains[0].from_, yard.breaks) == (("G", "B"), ((240, 285),))
    assert (yard.station["B"].closures, len(yard.cuts)) == (((120, 150),), 11)


def test_a_list_that_is_dropped_on_a_day_can_be_added_as_a_train(day, server):
    page = day
    drop(page, list_csv="Wagon;Kind\n61;van\n62;van")
    page.get_by_label("a train that is still to come").check()
    for label, text in {"Train": "3505", "Expected at": "16:00"}.items():
        page.locator("dialog .choices").get_by_label(label, exact=True).fill(text)
        page.keyboard.press("Tab")
    expect(page.locator("dialog .good")).to_contain_text("2 wagons to come")
    page.locator("#confirm").click()
    expect(page.locator("#tab-wagons")).to_contain_text("21")
    assert server.workspace.shift.listed is not None


def test_the_picture_gets_a_height_for_its_shape_with_no_resizing(day):
    expect(day.locator("#desk")).to_have_attribute("style", re.compile(r"--picture: \d+px"))
