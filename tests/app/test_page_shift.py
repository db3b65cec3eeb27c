"""Planning, and following the shift, in the browser."""

import openpyxl
import pytest
from attrs import evolve
from playwright.sync_api import expect

import planner
from planner.app.shift import Shift
from tests.app.support import (
    depot,
    drawn_stock,
    fill_in,
    press,
    row,
    save,
    shape,
    solving_process,
    until,
    warm_up,
)


def planned(page, server):
    page.locator("#solve").click()
    expect(page.get_by_role("button", name="Print")).to_be_visible()
    return server.workspace.shift.plan


def stock_after(shift, visits):
    """As drawn: the string stands on the track of the visit."""
    yard = planner.advance(shift.yard, shift.result, visits)
    stock = {
        track.id: [c.id for c in yard.stock.get(track.id, ())] for track in yard.station.dead_ends
    }
    stock[yard.start_track][:0] = [cut.id for cut in yard.locomotive.holding]
    return stock


def is_solving():
    """Waiting for work takes a few hundredths of a core."""
    return solving_process().cpu_percent(0.5) > 8


@pytest.fixture
def long_solve(server, load, tab):
    """A page whose solve has a plan, and would go on for minutes."""
    load(planner.generate(shift=True, wagons=100, max_pull=15))
    warm_up()
    page = tab(server.link)
    page.get_by_label("Search for").select_option("300")
    page.locator("#solve").click()
    expect(page.locator(".solving .saving")).to_contain_text("less work than by the rule of thumb")
    return page


def test_the_best_plan_so_far_is_taken_and_a_tick_does_not_end_a_solve(long_solve, server):
    page = long_solve
    expect(page.locator(".provisional .visit").first).to_be_visible()
    press(page, "Take this plan")
    expect(page.locator("#tick")).to_be_visible()
    shift = server.workspace.shift.plan
    assert shift.result.cost.minutes < shift.baseline
    until(lambda: not is_solving(), 30)

    page.get_by_text("Look for a better plan").click()
    press(page, "Replan")
    expect(page.locator("#take")).to_be_visible()
    page.locator("#tick").click()
    expect(page.locator("#list .done")).to_have_count(1)
    assert server.workspace.solve.shift.plan.done == 1
    press(page, "Cancel")
    expect(page.locator("#take")).to_have_count(0)
    until(lambda: not is_solving(), 30)
    assert server.workspace.shift.plan.result is shift.result


def test_closing_the_page_ends_the_solve_and_keeps_its_plan(long_solve, server):
    long_solve.close()
    until(lambda: not is_solving(), 30)
    assert server.workspace.shift.plan


def test_a_solving_process_that_dies_costs_no_plan_that_was_shown(long_solve, server):
    solving_process().kill()
    expect(long_solve.locator("#plan-card")).to_contain_text("the solving process ended")
    assert server.workspace.shift.plan
    warm_up.cache_clear()


def test_with_no_plan_the_wagons_are_marked_and_a_cure_is_one_click(page, server):
    press(page, "Station")
    save(page, max_pull="1")
    shape(page, "pair").click()
    press(page, "Send to a siding")
    save(page, siding="C")
    page.locator("#solve").click()
    expect(page.locator("#plan-card")).to_contain_text("This job cannot be done")
    expect(page.locator("#station .cut.marked")).to_have_attribute("data-cut", "pair")
    expect(page.locator("#plan-card .fault")).not_to_contain_text("Pair")
    expect(page.locator("#wagons .flag")).to_have_count(2)
    press(page, "Apply and plan")
    expect(page.locator("#tick")).to_be_visible()
    assert server.workspace.shift.present.max_pull == 2


def test_the_plan_is_played_printed_and_downloaded(page, server, tmp_path):
    shift = planned(page, server)
    total, code = len(shift.visits), page.locator("#plan-head h2").inner_text().split()[-1]
    page.get_by_label("Speed of play").select_option("16")
    press(page, "Play the plan")
    expect(page.locator("#preview")).to_contain_text(f"after visit {total}")
    expect(page.get_by_label("Play the plan")).to_be_visible()
    assert drawn_stock(page) | {"G": []} == stock_after(shift, total)
    press(page, "Back to now")
    assert drawn_stock(page) == stock_after(shift, 0)

    page.context.add_init_script("window.print = () => (top.printed = document.body.innerText)")
    press(page, "Print")
    assert code in until(lambda: page.evaluate("window.printed"), 30)

    def download(name):
        press(page, "Download")
        with page.expect_download() as started:
            press(page, name)
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        return path

    assert code in download("Text").read_text("utf-8-sig")
    assert openpyxl.load_workbook(download("Workbook (.xlsx)")).worksheets[0].max_row > total
    assert planner.read_yard(download("Workbook to edit")).trains == shift.yard.trains


def test_visits_are_ticked_off_and_changes_lead_to_a_new_list(page, server, tab):
    shift = planned(page, server)
    crew = tab(server.crew_link, viewport={"width": 360, "height": 640}, is_mobile=True)
    for visit in (1, 2):
        press(page, f"Visit {visit} is done")
        expect(page.locator("#list .done")).to_have_count(visit)
        assert drawn_stock(page) == stock_after(shift, visit)
    expect(crew.locator(".current")).to_contain_text(f"Visit 3 of {len(shift.visits)}")
    expect(crew.locator(".current h2")).to_have_text(f"Track {shift.visits[2].to}")
    expect(crew.locator(".current")).to_be_in_viewport(ratio=1)
    assert crew.evaluate("document.documentElement.scrollWidth") == 360

    press(page, "Wagons arrived")
    fill_in(page, numbers="31, 11", track="C")
    expect(page.locator("dialog")).to_contain_text("Wagon '11' is in the yard already")
    save(page, numbers="31\n32")
    press(page, "Put in a train")
    save(page, train="T2")
    expect(crew.locator("#orders .banner.warning")).to_contain_text("The yard has changed")
    press(page, "Siding closed")
    save(page, track="C", closure="no_drops")
    press(page, "Wagon failed")
    save(page, wagon="32", defect="flat wheel", then="immobile")
    expect(row(page, 32)).to_contain_text("flat wheel")
    press(page, "Real time")
    save(page, now="08:45")

    press(page, "Replan")
    expect(page.locator(".changed")).to_be_visible()
    new = server.workspace.shift.plan
    kept = [visit for visit in new.visits if visit in shift.visits[2:]]
    assert kept
    expect(page.locator(".changed")).to_contain_text(f"{len(kept)} of {len(shift.visits) - 2}.")
    expect(page.locator("#list .tag")).to_have_count(len(new.visits) - len(kept))
    expect(page.locator("#current")).to_contain_text("08:45")
    expect(crew.locator(".current")).to_contain_text(f"Visit 1 of {len(new.visits)}")

    press(page, f"Tick off every visit up to {len(new.visits)}")
    expect(crew.locator("#orders")).to_contain_text("Every visit is done")
    left = planner.advance(new.yard, new.result, len(new.visits))
    page.locator("#current").get_by_role("button", name="Next shift").click()
    fill_in(page, starts="20:00")
    press(page, "Yes, save")
    expect(page.locator("#now")).to_have_text("Now 20:00")
    assert server.workspace.shift.present == evolve(left, start="20:00")
    assert sorted(left.cuts) == ["32", "pair", "w11", "w13", "w21"]


@pytest.fixture
def long_list(server, tab):
    yard = planner.generate(shape="mixed", timetable=True, wagons=200, sidings=12, max_pull=15)
    server.workspace.open(0, Shift.of(yard).planned(planner.solve(yard, "greedy", working="free")))
    return tab(server.link)


def test_a_long_list_keeps_the_current_visit_at_its_top(long_list, server):
    page = long_list
    assert len(server.workspace.shift.plan.visits) > 90
    for done in (75, 76):
        server.workspace.tick(server.workspace.revision, done)
        expect(page.locator("#list .done")).to_have_count(done)
        expect(current := page.locator("#list [aria-current]")).to_be_in_viewport(ratio=0.95)
        assert abs(current.bounding_box()["y"] - page.locator("#list").bounding_box()["y"]) < 3
    page.keyboard.press("Control+z")
    page.keyboard.press("Control+z")
    expect(page.locator("#list .visit").first).to_be_in_viewport()


def test_the_tracks_stay_in_place_while_an_outdated_list_is_ticked_off(long_list, server, tab):
    def drawn(page):
        return page.locator("#station > g > *").evaluate_all("all => all.map((s) => s.outerHTML)")

    page = long_list
    press(page, "Real time")
    save(page, now="+5")
    expect(page.locator("#plan-card")).to_contain_text("The yard has changed")
    track = page.locator("#station .track").last.element_handle()
    for _ in range(4):
        before = drawn(page)
        page.locator("#tick").click()
        until(lambda before=before: drawn(page) != before, 30)
        assert track.evaluate("shape => shape.isConnected")
    assert drawn(page) == drawn(tab(server.link))


def test_the_crew_is_not_sent_a_list_that_it_has(api, load):
    load()
    api.plan()
    first = api.get("/api/crew").json()
    api.do("tick", number=1)
    later = api.get("/api/crew", params={"has": first["list_key"]}).json()
    assert ("list" in first, "list" in later, later["done"]) == (True, False, 1)


def test_a_string_that_is_longer_than_the_headshunt_gets_a_warning(server, tab):
    yard = depot(tracks=[planner.Track("lead", 10), *depot().tracks[1:]])
    server.workspace.open(0, Shift.of(yard).planned(planner.solve(yard, "greedy")))
    expect(tab(server.link).locator("#plan-card")).to_contain_text("track 'lead' is 10 m long")


def test_an_edit_from_a_stale_tab_is_refused(page, server, tab):
    second = tab(server.link, locale="ru-RU")
    press(second, "Станция")
    shape(page, "w11").click()
    press(page, "Fix in place")
    expect(row(page, 11)).to_contain_text("Fixed")
    fill_in(second, name="Другая")
    expect(second.locator("dialog")).to_contain_text("ваше изменение не внесено")
    assert server.workspace.shift.present.name == depot().name
    expect(second.locator("#wagons")).to_contain_text("Не трогать")


def test_the_desk_fits_a_phone(server, load, tab):
    load()
    page = tab(server.link, viewport={"width": 360, "height": 640}, is_mobile=True, locale="ru")
    expect(page.locator("#solve")).to_be_in_viewport()
    page.locator("#find").fill("13")
    expect(outcome := page.locator(".finder output")).to_have_text("13: путь A")
    assert outcome.evaluate("own => own.scrollWidth <= own.clientWidth && own.offsetHeight < 25")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_plan_that_is_proved_best_offers_no_better_one(page, server):
    expect(page.locator("#plan-card")).to_contain_text("The job: 1 train.")
    page.locator("#solve").focus()
    page.keyboard.press("Enter")
    expect(page.locator("#plan-card")).to_contain_text("Proved the best possible")
    expect(page.get_by_text("Look for a better plan")).to_have_count(0)
    expect(page.locator("#plan")).to_be_focused()
