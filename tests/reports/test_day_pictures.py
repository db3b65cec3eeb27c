"""The day's chart, a day in the picture and the replay, and one shift of it."""

import re
from xml.etree import ElementTree

import pytest
from attrs import evolve
from hypothesis import assume, given, reject, settings
from openpyxl import load_workbook

import planner
from planner import InputError
from planner.domain.language import load_language
from planner.reports.chart import chart
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.form import Form
from planner.reports.switch_list.clock import Clock
from tests.reports.test_day import EXAMPLE, late_day, listed
from tests.support.day_strategies import days, paused
from tests.support.plant import PLAN, result_of


def texts(svg):
    return [own.text for own in ElementTree.fromstring(svg).iter() if own.text]


def test_the_chart_says_what_happens_and_what_is_late():
    said = texts(planner.draw(late_day(), result_of(late_day()), chart=True))
    for text in (
        "in 2 · 08:12 · held 6 min",
        "out 1 · 09:20",
        "out 2 · 09:20 · 28 min late",
        "37 min late in all",
        "08:21 – 08:51. loading: 4 wagons",
        "09:35 – 09:40. The crew's break",
        "09:40 – 09:45. Track S is closed",
        "08:21 – 08:51. The locomotive waits for track rack",
    ):
        assert any(own.endswith(text) for own in said), text


def test_each_mark_has_its_number_and_stands_at_its_time():
    replay = planner.replay(late_day(), PLAN)
    clock = Clock.for_yard(replay.yard, None, replay.timing)
    root = ElementTree.fromstring(chart(replay, clock, load_language("ru"), now=50))
    zero, scale = float(root.get("data-x0")), float(root.get("data-per-minute"))
    visits = {int(own.get("data-visit")) for own in root.iterfind(".//*[@data-visit]")}
    assert visits == set(range(1, len(PLAN.visits) + 1))
    for number, event in enumerate(replay.events, start=1):
        [bar] = root.iterfind(
            f".//*[@data-event='{number}'][@data-after='{event.after}']/{{*}}rect"
        )
        assert float(bar.get("x")) == pytest.approx(zero + scale * event.start, abs=0.2)
        assert float(bar.get("width")) == pytest.approx(scale * (event.end - event.start), abs=0.2)
    [line] = root.find(".//*[@class='now']")
    assert float(line.get("d")[1:].split()[0]) == pytest.approx(zero + 50 * scale, abs=0.2)


def test_users_text_stays_text_in_the_chart():
    name = '<b a="1">&\x00'
    svg = planner.draw(evolve(late_day(), name=name), PLAN, chart=True)
    assert any(own.startswith(name[:-1]) for own in texts(svg))


def test_a_notebook_shows_the_chart_of_a_day():
    result = evolve(result_of(late_day()), yard=late_day())
    assert "The day's chart" in texts(result._repr_svg_())
    assert 'data-track="rack"' in late_day()._repr_svg_()


@settings(max_examples=60)
@given(yard=days(max_cuts=5, max_sidings=4) | paused())
def test_the_picture_of_any_day_follows_its_replay(yard):
    try:
        result = planner.solve(yard, "greedy")
    except planner.UnsupportedError:
        reject()
    assume(result.plan is not None)
    ElementTree.fromstring(planner.draw(yard, result, chart=True))
    assume(yard.has_events)
    replay = planner.check(yard, result)
    scene = Scene(Schematic(yard, replay))
    for visit, moves, sight in zip(
        replay.visits, Form.SHORT.steps(replay.moves), replay.sights, strict=True
    ):
        scene.make(moves)
        after = {*sight.standing, *visit.uncouple} - {*visit.couple}
        assert set(scene.positions.standing[visit.to]) == after
        assert all(scene.now[name] == cut for name, cut in sight.cuts.items())
    scene.wait()
    assert {
        at: tuple(scene.now[cut] for cut in cuts) for at, cuts in scene.positions.standing.items()
    } == replay.end
    assert not scene.kept


@pytest.mark.parametrize("form", ["short", "detailed"])
def test_the_replay_shows_trains_come_and_go_and_wagons_served(browser, tmp_path, form):
    planner.write_report(late_day(), result_of(late_day()), tmp_path / "day.html", form=form)
    page, errors = browser.new_page(), []
    page.on("pageerror", errors.append)
    page.goto((tmp_path / "day.html").as_uri())

    def state(cut):
        classes = page.get_attribute(f"#station [data-cut='{cut}']", "class").split()
        return {"gone", "unserved", "in-operation"}.intersection(classes)

    assert state("a") == {"gone", "unserved"}
    page.locator("#chart rect[data-visit='1']").last.click()
    assert state("a") == {"unserved"}
    page.locator("#chart rect[data-visit='3']").last.click()
    assert page.get_attribute("[aria-current]", "data-visit") == "3"
    assert state("a") == set()
    page.locator("#chart rect[data-visit='7']").last.click()
    assert (state("a"), state("b")) == ({"gone"}, set())
    page.keyboard.press("End")
    assert (state("b"), page.inner_text("#caption b")) == ({"gone"}, "After the last visit")
    page.keyboard.press("Home")
    assert state("a") == {"gone", "unserved"}
    sheets = re.findall(
        rb"/MediaBox \[0 0 ([0-9.]+) ([0-9.]+)", page.pdf(prefer_css_page_size=True)
    )
    assert [float(width) > float(height) for width, height in sheets].count(True) == 1
    assert not errors
    page.close()


def test_one_shift_keeps_its_numbers_and_says_what_is_under_way(tmp_path):
    text = listed(late_day(), PLAN, tmp_path, between="08:30-09:10")
    assert "shift from 08:30 to 09:10" in text
    assert "08:21 Loading on rack until 08:51: keep off." in text
    assert re.findall(r" ([0-9]+) [0-9:]{5} \w+ (?:Couple|Leave)", text) == list("3456")
    assert "Train in 1 arrives" not in text
    assert "Track rack: 4 of 4 slots" in text.split("On the sidings at 09:10")[1]
    assert "Track D: 4 of 4 slots" in listed(late_day(), PLAN, tmp_path, between="08:00-09:00")


@pytest.mark.parametrize("between", ["08:30", "soon", "09:00-09:00", 5])
def test_a_shift_is_two_times(tmp_path, between):
    with pytest.raises(InputError, match="between must be two times"):
        listed(late_day(), PLAN, tmp_path, between=between)


@pytest.mark.parametrize("between", ["08:00-09:00", "09:00-10:30", "22:00-23:00"])
@pytest.mark.parametrize("form", ["short", "detailed"])
def test_a_shift_plays_to_its_end(browser, tmp_path, between, form):
    path = tmp_path / "shift.html"
    planner.write_report(late_day(), result_of(late_day()), path, between=between, form=form)
    page, errors = browser.new_page(), []
    page.on("pageerror", errors.append)
    page.goto(path.as_uri())
    page.keyboard.press("End")
    assert int(page.inner_text("#step")) == page.locator(".move").count() + 1
    assert page.locator("#station .cut:not(.gone)").count() == (2 if between < "09" else 0)
    assert not errors
    page.close()


def test_a_workbook_sets_the_events_apart(tmp_path):
    planner.write_report(late_day(), result_of(late_day()), tmp_path / "day.xlsx")
    rows = list(load_workbook(tmp_path / "day.xlsx").worksheets[0].iter_rows(min_row=3))
    assert [row[0].font.italic for row in rows] == [row[3].value == "Event" for row in rows]
    assert sum(row[3].value == "Event" for row in rows) == len(PLAN.events)


def test_the_command_draws_the_chart_and_prints_a_shift(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("solve", EXAMPLE, "--backend", "greedy", "-o", "day.json")
    cli("report", EXAMPLE, "day.json", "--chart", "--lang", "ru", "-o", "day.svg")
    assert "Суточный план-график" in texts((tmp_path / "day.svg").read_text("utf-8"))
    cli("report", EXAMPLE, "day.json", "--between", "09:00-12:00", "-o", "shift.txt")
    assert "shift from 09:00 to 12:00" in (tmp_path / "shift.txt").read_text("utf-8")
