"""Weights, barrier wagons and the rules that were checked."""

import pytest
from attrs import evolve
from openpyxl import load_workbook

import planner
from planner import Apart, Cut, FreePlan, Track, Train, Visit, Yard
from planner.domain.language import load_language
from planner.reports.form import Form
from planner.reports.summary.terminal import summary
from planner.reports.switch_list.clock import Clock
from planner.reports.switch_list.listing import switch_list
from planner.reports.switch_list.visits import VisitLine
from tests.reports.cases import result_of

TRACKS = [Track("in", 100), *(Track(name, 200, parent="in", capacity=9) for name in "ABG")]
STOCK = {
    "A": [Cut("flats", ["11", "12"], tonnes=44.5)],
    "B": [Cut("tank", ["21"], classes="gas", tonnes=80), Cut("coal", ["31"], tonnes=1000)],
}
RULE = Apart("gas", "locomotive", 2)
YARD = Yard(
    TRACKS, "G", STOCK, [Train("7", ["coal", "tank", "flats"])], max_tonnes=1200, apart=[RULE]
)
PLAN = FreePlan(
    [
        Visit("A", couple=["flats"]),
        Visit("B", couple=["tank"]),
        Visit("B", couple=["coal"]),
        Visit("G", uncouple=["flats", "tank", "coal"]),
    ]
)


def case(yard=YARD):
    return yard, result_of(yard, PLAN)


def text_of(path):
    if path.suffix == ".xlsx":
        return " ".join(str(c) for s in load_workbook(path) for row in s.values for c in row)
    return " ".join(path.read_text(encoding="utf-8").split())


def test_each_visit_has_its_weight_and_its_barriers():
    replay, clock = planner.replay(YARD, PLAN), Clock.for_yard(YARD, None, None)
    listing = switch_list(case()[1], replay, clock, load_language("en"), Form.SHORT)
    lines = [line for line in listing.visits if isinstance(line, VisitLine)]
    assert [line.tonnes for line in lines] == ["44.5 t", "124.5 t", "1,124.5 t", "0 t"]
    assert [line.barriers for line in lines] == ["", *["Barriers, must stay: 11 to 12"] * 2, ""]
    assert lines[1].marks == "gas: 21"


@pytest.mark.parametrize("form", ["short", "detailed"])
@pytest.mark.parametrize("suffix", ["txt", "csv", "xlsx", "html"])
@pytest.mark.parametrize(
    ("lang", "parts"),
    [
        ("en", ["at least 2 barrier wagons", "at most 1,200 t", "No other rule", "must stay: 11"]),
        ("ru", ["не менее 2 вагонов прикрытия", "Другие правила", "не отцеплять: "]),
    ],
)
def test_every_form_says_what_was_checked(report, form, suffix, lang, parts):
    text = text_of(report(case(), suffix, form=form, lang=lang))
    assert [part for part in parts if part not in text] == []


def test_the_barriers_are_told_when_they_change(report):
    assert text_of(report(case(), "txt")).count("must stay") == 1
    assert summary(*case()).count("must stay") == 1
    assert "No other rule" in summary(*case())


def test_a_train_has_its_weight_and_length(report):
    assert "Train 7: 4 wagons, 1,124.5 t gross, 56 m, ready" in text_of(report(case(), "txt"))
    *_, row = load_workbook(report(case(), "xlsx"))["Weights"].values
    assert row == ("7", 4, 1124.5, 56, "near end")


def test_what_was_not_checked_is_said(report):
    stays = evolve(YARD, trains=[evolve(YARD.trains[0], track="G")])
    assert "Train 7 stays and names no head" in text_of(report(case(stays), "txt"))
    no_rules = evolve(YARD, apart=(), max_tonnes=None)
    assert "so none was checked" in text_of(report(case(no_rules), "txt"))


def test_other_yards_get_none_of_it(report):
    stock = {at: [Cut(cut.id, cut.wagons) for cut in cuts] for at, cuts in STOCK.items()}
    text = text_of(report(case(Yard(TRACKS, "G", stock, YARD.trains)), "txt"))
    assert [word for word in ("Weight", "checked", "gross", "head") if word in text] == []


def test_a_classed_wagon_has_a_sign_and_a_key(report):
    text = text_of(report(case(), "html"))
    assert text.count('class="sign"') == 1
    assert "◆ Class: gas" in text
