"""The page by keyboard alone: all can be reached, and the focus is never lost."""

from playwright.sync_api import expect

from planner import Train
from tests.app.support import depot, shape


def keys(page, *names):
    for name in names:
        page.keyboard.press(name)


def test_wagons_are_selected_in_the_picture(server, load, tab):
    load()
    page = tab(server.link)
    page.locator("#view").focus()
    keys(page, "ArrowRight", "Space", "Shift+ArrowRight", "ArrowDown", "ArrowLeft", "ArrowLeft")
    keys(page, "ArrowLeft", "Space")
    expect(shape(page, "w21")).not_to_have_css("filter", "none")
    page.get_by_role("button", name="Fix in place").press("Enter")
    expect(page.locator("#view")).to_be_focused()
    cuts = server.workspace.shift.present.cuts.values()
    assert {cut.id for cut in cuts if cut.fixed} == {"w12", "w13", "w21"}


def test_after_an_order_the_focus_is_back_at_the_row(server, load, tab):
    load()
    page = tab(server.link)
    page.get_by_label("Select 21", exact=True).press("Space")
    page.get_by_role("button", name="Fix in place").press("Enter")
    expect(page.get_by_label("Select 21", exact=True)).to_be_focused()


def test_the_focus_outlives_the_control_that_had_it(server, tab):
    page = tab(server.link)
    page.get_by_role("button", name="Small yard").press("Enter")
    expect(page.locator("#view")).to_be_focused()

    page.locator("#now").press("Enter")
    page.keyboard.type("09:00\n")
    expect(page.locator("#now")).to_contain_text("09:00")
    expect(page.locator("#now")).to_be_focused()

    page.locator("#tab-wagons").press("ArrowRight")
    page.locator('#trains [data-key="remove"]').last.press("Enter")
    expect(page.locator("#tab-trains")).to_be_focused()

    page.get_by_label("Language").select_option("ru")
    expect(page.get_by_label("Язык")).to_be_focused()


def test_the_focus_goes_with_a_train_that_is_moved(server, load, tab):
    load(depot(trains=[Train("T1", ["w11"]), Train("T2", ["w12"]), Train("T3", ["w21"])]))
    page = tab(server.link)
    page.locator("#tab-wagons").press("ArrowRight")
    later = page.locator('#trains [data-key="later"]')
    later.first.press("Enter")
    expect(later.nth(1)).to_be_focused()
    keys(page, "Enter")
    expect(page.get_by_label("Train: T1")).to_be_focused()
    assert [train.id for train in server.workspace.shift.present.trains] == ["T2", "T3", "T1"]


def test_escape_closes_a_fault(server, load, tab):
    load()
    page = tab(server.link)
    page.locator("#tab-trains").press("ArrowRight")
    page.get_by_label("Capacity: A").press("x")
    keys(page, "Enter")
    expect(page.locator("#toast .fault")).to_be_visible()
    keys(page, "Escape")
    expect(page.locator("#toast .fault")).to_have_count(0)


def test_visits_are_ticked_in_the_list_and_struck_out_on_paper(page):
    page.locator("#solve").press("Enter")
    page.locator('#list .line[tabindex="0"]').focus()
    keys(page, "ArrowDown", "ArrowLeft", "Space")
    expect(page.locator("#list .done")).to_have_count(2)
    expect(page.locator("#list .line").nth(2)).to_be_focused()

    page.context.add_init_script("window.print = () => {}")
    page.get_by_role("button", name="Print").press("Enter")
    paper = page.frame_locator("#paper")
    expect(paper.locator(".move.done .number")).to_have_text(["✓ 1", "✓ 2"])
