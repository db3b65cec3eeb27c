"""The replay page in a real browser."""

import random
import re

import pytest
from playwright.sync_api import expect

import planner
from planner import Plan, Track, Yard
from tests.reports.cases import (
    MARKUP,
    depot,
    drawn_stock,
    fifty_visits,
    junction,
    many_trains,
    named,
    named_freely,
    night,
    points,
    result_of,
    shift,
    wandering,
)
from tests.reports.cases import shapes as drawn
from tests.support.machine import shared

PATIENCE_MS = 120_000

# What a reader sees, judged by where things are on the screen and not by the script's own state.
STOCK = """() => {
  const cuts = [...document.querySelectorAll(".cut")]
    .map((cut) => [cut.dataset.cut, cut.querySelector(".edge").getBoundingClientRect()])
    .filter(([, box]) => box.width)
    .sort(([, a], [, b]) => a.left - b.left);
  return Object.fromEntries([...document.querySelectorAll(".siding")].map((row) => {
    const stand = row.querySelector(".stand").getBoundingClientRect();
    const on = ([, box]) => Math.abs(box.top + box.bottom - stand.top - stand.bottom) < 2
      && box.left > stand.left - 1 && box.right < stand.right + 1;
    return [row.dataset.track, cuts.filter(on).map(([name]) => name)];
  }));
}"""


# The labels that are longer than what they stand on.
OVERFLOWING = """() => [...document.querySelectorAll(".cut, .siding")].flatMap((shape) => {
  const [text, ground] = ["text", ".edge, .plate"].map((part) => shape.querySelector(part));
  const turned = text.hasAttribute("transform");
  const room = turned ? Number(ground.getAttribute("stroke-width")) : ground.getBBox().width;
  return text.getComputedTextLength() > room ? [text.textContent] : [];
})"""


@pytest.fixture
def visit(browser, report):
    """Opens a report offline. The test fails on any error, and on a request for anything else."""
    troubles = []

    def open_page(case, lang="en", size=(1366, 768), form=None, **options):
        address = report(case, "html", lang=lang, form=form).as_uri()
        options = {"reduced_motion": "reduce", **options}
        viewport = {"width": size[0], "height": size[1]}
        page = browser.new_page(offline=True, viewport=viewport, **options)
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", troubles.append)
        page.on("request", lambda request: request.url == address or troubles.append(request.url))
        page.goto(address)
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert troubles == []


def stock(page):
    return {track: tuple(cuts) for track, cuts in page.evaluate(STOCK).items()}


def sidings(page, yard):
    return {track: cuts for track, cuts in stock(page).items() if track != yard.assembly}


def step(page):
    return int(page.text_content("#step"))


def test_stepping_to_the_end_matches_the_replay_after_every_trip(visit, steelworks):
    result = planner.solve(steelworks, "greedy")
    replayed = planner.replay(steelworks, result.plan)
    page = visit((steelworks, result))
    for trip, state in enumerate(replayed.states):
        for _ in range(sum(move.trip == trip for move in replayed.moves)):
            page.keyboard.press("ArrowRight")
        assert sidings(page, steelworks) == state
    assert step(page) == len(replayed.moves)
    assert stock(page)["Departure"] == steelworks.trains[-1].cuts[::-1]


@pytest.mark.parametrize("name", ["real/cologne-fan24", "tight/w400-rules-1", "large/w3000-1"])
def test_large_yards_end_as_the_replay_does_with_the_work_in_sight(visit, name):
    yard = planner.read_yard(shared(f"yards/{name}.json"))
    result = planner.solve(yard, "greedy")
    states = planner.replay(yard, result.plan).states
    page = visit((yard, result), size=(820, 1180))
    for key, state in (("End", states[-1]), ("PageUp", states[-2])):
        page.keyboard.press(key)
        assert sidings(page, yard) == state
        expect(page.locator(".locomotive")).to_be_in_viewport(timeout=PATIENCE_MS)
        expect(page.locator("[aria-current]")).to_be_in_viewport(timeout=PATIENCE_MS)


def test_each_move_is_marked_and_drawn_as_in_its_saved_picture(visit):
    page = visit(depot())
    for number in (*range(1, 23), 5):
        page.fill("#scrub", str(number))
        svg = planner.draw(*depot(), step=number)
        assert stock(page) == drawn_stock(svg)
        lit = points({"d": page.get_attribute(".route", "d")})
        assert sum(lit, ()) == pytest.approx(sum(points(drawn(svg, "route")[0]), ()), abs=0.2)
        assert page.text_content("[aria-current] .number") == str(number)
    assert "Push 5 wagons onto track C" in page.text_content("#caption")


def test_buttons_keys_and_lines_move_through_the_plan(visit):
    page = visit(depot())
    for button, key, expected in [
        ("back", "ArrowLeft", 0),
        ("forward", "ArrowRight", 1),
        ("next_trip", "PageDown", 16),
        ("back", "ArrowLeft", 15),
        ("last", "End", 22),
        ("forward", "ArrowRight", 22),
        ("previous_trip", "PageUp", 16),
        ("first", "Home", 0),
    ]:
        before = step(page)
        page.click(f"#{button}")
        assert step(page) == expected
        page.fill("#scrub", str(before))
        page.keyboard.press(key)
        assert step(page) == expected
    page.click("text=Reverse on back")
    assert step(page) == 8


def test_play_runs_to_the_end_and_stops(visit):
    yard, result = depot()
    page = visit((yard, result), lang="ru", reduced_motion="no-preference")
    page.select_option("#speed", "16")
    page.keyboard.press("Space")
    expect(page.locator("#step")).to_have_text("22", timeout=PATIENCE_MS)
    expect(page.locator("#play")).to_have_attribute("aria-pressed", "false", timeout=PATIENCE_MS)
    assert sidings(page, yard) == planner.replay(yard, result.plan).states[-1]


def test_the_heading_has_the_cost_the_bound_and_the_saving(visit):
    yard, result = depot()
    page = visit((yard, result_of(yard, result.plan, bound=planner.Cost(1, 5, 800))))
    heading = page.inner_text("header")
    assert "no plan beats 1 drop, 5 wagons moved aside, 800 m" in heading
    assert "1,200 m\nthe same as the nearest-siding rule" in heading


def test_later_trains_brighten_in_their_turn(visit):
    page = visit(many_trains(9))
    assert page.locator(".cut.later").count() == 2
    page.fill("#scrub", "7")
    assert page.locator(".cut.later").get_attribute("data-cut") == "c9"


def test_on_paper_the_whole_list_shows_and_the_controls_do_not(visit):
    page = visit(depot())
    page.emulate_media(media="print")
    assert page.locator(".move:visible").count() == 22
    assert page.locator("button:visible").count() == 0
    assert page.evaluate("list.scrollHeight <= list.clientHeight + 1")


@pytest.mark.parametrize("case", [named, named_freely])
def test_markup_in_names_is_shown_and_not_run(visit, case):
    page = visit(case(MARKUP))
    page.keyboard.press("End")
    assert page.title() == "Shunting plan"
    assert MARKUP in page.text_content("#caption")
    assert page.locator("img").count() == 0


def test_a_station_of_one_track_with_nothing_to_do(visit):
    yard = Yard([Track("G", 0, capacity=0)], "G")
    page = visit((yard, result_of(yard, Plan([]))))
    for key in ("ArrowRight", "Space", "End", "+", "-", "0"):
        page.keyboard.press(key)
    assert (step(page), stock(page)) == (0, {"G": ()})


@pytest.mark.parametrize(
    ("case", "form", "lines"),
    [
        (shift, None, 7),
        (shift, "detailed", 22),
        (depot, "short", 7),
        (junction, None, 6),
        (junction, "detailed", 22),
    ],
)
def test_each_line_of_either_form_is_drawn_as_in_its_saved_picture(visit, case, form, lines):
    page = visit(case(), form=form)
    assert page.locator(".move").count() == lines
    for number in (*range(lines + 1), 2):
        page.fill("#scrub", str(number))
        svg = planner.draw(*case(), step=number, form=form)
        assert stock(page) == drawn_stock(svg)
        lit = points({"d": page.get_attribute(".route", "d")})
        assert sum(lit, ()) == pytest.approx(sum(points(drawn(svg, "route")[0]), ()), abs=0.2)
        assert page.locator(".fill").all_text_contents() == [own.text for own in drawn(svg, "fill")]
        assert page.locator(".cut.due").count() == len(drawn(svg, "due"))
    assert page.text_content("[aria-current] .number") == "2"


def test_a_free_plan_goes_by_visits_and_by_trains(visit):
    page = visit(shift())
    page.keyboard.press("PageDown")
    assert page.inner_text("#caption").splitlines() == [
        "08:03 · Track G: Leave 4 wagons, 21 to 31",
        "Part: after 12 · In hand: 2",
    ]
    page.keyboard.press("PageDown")
    assert step(page) == 7
    page.click("text=Couple 2 wagons, “repair”")
    assert step(page) == 3


@pytest.mark.parametrize("name", ["shift/cologne-fan24", "large/shift-w1000-1"])
def test_large_free_plans_end_as_the_replay_does_with_the_work_in_sight(visit, name):
    yard = planner.read_yard(shared(f"free/{name}.json"))
    result = planner.solve(yard, "greedy")
    page = visit((yard, result))
    page.keyboard.press("End")
    end = planner.replay(yard, result.plan).states[-1]
    assert {**sidings(page, yard), yard.assembly: ()} == end
    expect(page.locator(".locomotive")).to_be_in_viewport(timeout=PATIENCE_MS)
    expect(page.locator("[aria-current]")).to_be_in_viewport(timeout=PATIENCE_MS)


@pytest.mark.parametrize("lang", ["en", "ru"])
@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_fifty_visits_print_on_two_pages(visit, lang, paper):
    page = visit(fifty_visits(), lang=lang)
    page.emulate_media(media="print")
    assert page.locator(".move:visible").count() == 50
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 2


def test_labels_stay_within_their_shapes_in_the_fallback_font(visit, steelworks):
    cases = [(steelworks, planner.solve(steelworks, "greedy")), shift(), fifty_visits()]
    for case in (*cases, named("Подъездной ЖД"), named_freely("Warehouse M")):
        page = visit(case)
        page.evaluate("station.querySelector('.station').style.fontFamily = 'DejaVu Sans'")
        assert page.evaluate(OVERFLOWING) == []


@pytest.mark.parametrize("sidings", [11, 14, 19, 28, 35, 42])
def test_on_real_stations_each_visit_ends_as_the_replay_says(visit, sidings):
    yard = planner.read_yard(shared(f"stations/real/cologne-{sidings}.json"))
    yard, result = wandering(yard, random.Random(sidings), 30)
    states, page = planner.replay(yard, result.plan).states, visit((yard, result))
    assert len(states) > 5
    for number, state in enumerate(states):
        page.fill("#scrub", str(number))
        standing = {cut for cuts in state.values() for cut in cuts}
        seen = {
            track: [cut for cut in cuts if cut in standing] for track, cuts in stock(page).items()
        }
        assert seen == {track: list(cuts) for track, cuts in state.items()}
    expect(page.locator(".locomotive")).to_be_in_viewport(timeout=PATIENCE_MS)


def test_the_caption_says_to_run_round_or_to_wait(visit):
    page = visit(junction())
    page.fill("#scrub", "5")
    assert page.inner_text("#caption").splitlines() == [
        "08:16 · Track 1 (west): Couple 2 wagons, 21 to 22",
        "Run round by loop to track 1 (west). Part: take all · In hand: 2",
    ]
    page = visit(night())
    page.fill("#scrub", "3")
    assert "Wait 25 min, until track Arrival opens at 23:45." in page.inner_text("#caption")


@pytest.mark.parametrize("height", [664, 844])
@pytest.mark.parametrize(
    ("case", "form"), [(fifty_visits, None), (night, None), (junction, None), (night, "detailed")]
)
def test_on_a_phone_the_whole_order_and_its_line_are_in_sight(visit, case, form, height):
    page = visit(case(), "ru", (390, height), form, has_touch=True, is_mobile=True)
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "End", "ArrowLeft"):
        page.keyboard.press(key)
        for part in ("#caption b", "#caption span", "[aria-current]", ".locomotive", "#play"):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.95, timeout=PATIENCE_MS // 10)
        assert page.evaluate("[...caption.children].every((p) => p.scrollWidth <= p.clientWidth)")
        assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_the_timeline_shows_how_late_an_order_is_and_when_a_track_is_closed(visit):
    page = visit(night())
    whole = page.locator(".overdue svg").bounding_box()

    def minutes(selector):
        box = page.locator(selector).first.bounding_box()
        ends = (box["x"], box["x"] + box["width"])
        return [round((x - whole["x"]) * 120 / whole["width"]) for x in ends]

    assert minutes(".timeline .late") == [50, 65]
    assert minutes(".timeline .spare") == [20, 30]
    assert minutes(".timeline .shut") == [0, 45]
    assert minutes(".timeline .busy") == [0, 100]
    assert page.locator(".timeline text").all_text_contents()[:3] == ["23:00", "23:30", "00:00"]
