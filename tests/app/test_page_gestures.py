"""One gesture does one thing, and nothing that was typed is lost."""

import pytest
from playwright.sync_api import expect

import planner
from planner import Train
from planner.app.opening.samples import sample
from planner.app.shift import Shift
from tests.app.support import depot, drop, fill_in, planned, press, row, save, shape, until, warm_up


@pytest.fixture
def listed(server, tab):
    """The depot's page, with a list."""
    server.workspace.open(0, planned(Shift.of(depot())))
    return tab(server.link)


def slowly(page, control, count=1):
    """As a hand does it: the server answers between the press and the release."""
    box = control.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    for click in range(1, count + 1):
        page.mouse.down(click_count=click)
        page.wait_for_timeout(400)
        page.mouse.up(click_count=click)
        page.wait_for_timeout(400)


def test_a_double_click_ticks_one_visit_and_deletes_one_thing(listed, server):
    page = listed
    slowly(page, page.locator("#tick"), 2)
    expect(page.locator("#list .done")).to_have_count(1)
    press(page, "Trains", "tab")
    slowly(page, page.get_by_label("Remove block 1 of T1"), 2)
    expect(page.locator(".blocks li")).to_have_count(1)
    assert server.workspace.revision == 3


def test_done_does_not_appear_where_a_plan_is_taken(server, load, tab):
    load(planner.generate(shift=True, wagons=100, max_pull=15))
    warm_up()
    page = tab(server.link)
    page.get_by_label("Search for").select_option("300")
    page.locator("#solve").click()
    expect(page.locator("#take")).to_have_text("Take this plan")
    shape(page, next(iter(server.workspace.shift.present.cuts))).click()
    press(page, "Clear the order")
    expect(page.locator("#plan-card")).to_contain_text("The search goes on")
    expect(page.locator("#take")).to_have_text("Take this plan")
    take = page.locator("#take").bounding_box()
    press(page, "Take this plan")
    expect(page.locator("#tick")).to_be_visible()
    assert page.locator("#tick").bounding_box()["y"] > take["y"] + take["height"] + 20


def test_the_click_that_ends_the_typing_of_a_time_counts(page, server):
    press(page, "Trains", "tab")
    page.get_by_label("Ready by: T1").fill("7:00")
    slowly(page, page.locator("#solve"))
    expect(page.locator("#toast .warning")).to_contain_text("has passed already")
    expect(page.locator("#tick")).to_be_visible()
    page.get_by_label("Ready by: T1").fill("9:00")
    slowly(page, page.get_by_role("button", name="Print"))
    expect(page.locator("#toast")).to_contain_text("Replan, and then print")


def test_open_takes_the_start_that_was_typed_and_outlives_a_failed_request(listed):
    page = listed
    drop(page, list_csv="track,wagon,train\nA,1,T\n")
    expect(page.locator("dialog .replaces")).to_contain_text("8 wagons and their orders; the crew")
    page.route("**/api/open*", lambda route: route.abort(), times=1)
    page.locator("#confirm").click()
    expect(page.locator("dialog .refusal")).to_be_visible()
    page.get_by_label("The shift starts at").fill("06:10")
    slowly(page, page.locator("#confirm"))
    expect(page.locator("#now")).to_have_text("Now 06:10")


def test_a_typed_time_outlives_the_name_of_another_train(server, load, tab):
    load(depot(trains=[Train("T1", ["w12"], due=30)]))
    page = tab(server.link)
    shape(page, "w11").click()
    press(page, "Put in a train")
    page.locator('dialog [name="due"]').fill("10:00")
    page.locator('dialog [name="train"]').press_sequentially("T12")
    save(page)
    assert [train.due for train in server.workspace.shift.present.trains] == [30, 120]


def test_a_large_jump_of_the_clock_is_asked_about(listed, server):
    press(listed, "Real time")
    fill_in(listed, now="19:45")
    expect(listed.locator("dialog .warning")).to_contain_text("11 h 45 min later")
    assert server.workspace.revision == 1
    save(listed, now="09:45")
    expect(listed.locator("#now")).to_have_text("Now 09:45")


def test_find_takes_a_pasted_list_and_adds_to_the_selection(listed):
    shape(listed, "w11").click()
    listed.locator("#find").evaluate("""(input) => {
      const event = new ClipboardEvent("paste", { clipboardData: new DataTransfer() });
      event.clipboardData.setData("text/plain", "13\\r\\n21\\r\\n99\\r\\n");
      input.dispatchEvent(event);
    }""")
    expect(listed.locator("#selection")).to_contain_text("Selected: 3 wagons")
    expect(listed.locator(".finder output")).to_have_text("2 wagons found; not found: 99")


def test_a_wagon_of_the_finished_train_can_fail(listed, server):
    press(listed, f"Tick off every visit up to {len(server.workspace.shift.plan.visits)}")
    expect(row(listed, 22)).to_have_count(0)
    press(listed, "Wagon failed")
    save(listed, wagon="22", defect="brake test")
    expect(row(listed, 22)).to_contain_text("brake test")


def test_a_laptop_shows_seven_rows_of_wagons(server, load, tab):
    load(sample("day", "en"))
    page = tab(server.link, viewport={"width": 1280, "height": 800})
    expect(page.locator("#wagons tbody tr:not(.spacer)").nth(6)).to_be_in_viewport(ratio=0.9)


def test_many_tabs_leave_the_desk_working(listed, server):
    for _ in range(7):
        listed.context.new_page().goto(server.link)
    listed.locator("#tick").click()
    expect(listed.context.pages[-1].locator("#list .done")).to_have_count(1)


def test_the_phone_announces_a_new_list_until_that_is_dismissed(listed, server, tab):
    crew, workspace = tab(server.crew_link), server.workspace
    expect(crew.locator(".current")).to_be_visible()
    expect(crew.locator("#news")).to_be_hidden()
    workspace.change(workspace.revision, "plan", lambda shift: planned(shift.ticked(1)))
    expect(crew.locator("#news")).to_contain_text("replaces list")
    crew.reload()
    press(crew, "Got it")
    expect(crew.locator("#news")).to_be_hidden()


def test_the_phone_says_that_it_is_stale_while_a_request_hangs(listed, server, tab):
    crew, hung = tab(server.crew_link), []
    expect(crew.locator(".current")).to_contain_text("Visit 1 of")
    crew.route("**/api/crew*", lambda route: hung.append(route), times=1)
    listed.locator("#tick").click()
    until(lambda: crew.wait_for_timeout(20) or hung, 30)
    expect(crew.locator("#offline")).to_contain_text("may be out of date")
    expect(crew.locator(".current")).to_contain_text("Visit 2 of")
    expect(crew.locator("#offline")).to_be_hidden()


def test_only_the_choice_that_the_arrow_keys_end_on_is_saved(listed, server):
    press(listed, "Tracks", "tab")
    for key in (*["ArrowDown"] * 3, *["ArrowUp"] * 2, "Tab"):
        listed.get_by_label("Role: C").press(key)
    expect(listed.locator('.siding.closed[data-track="C"]')).to_be_visible()
    assert (server.workspace.revision, server.workspace.shift.present.assembly) == (2, "G")
