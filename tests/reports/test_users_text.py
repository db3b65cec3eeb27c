"""Whatever a user calls a track, a cut or a train, it stays text."""

import json
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import attrs
import pytest
from openpyxl import load_workbook

import planner
from planner.reports.summary.terminal import summary
from tests.reports.cases import (
    MARKUP,
    csv_tables,
    junction,
    named,
    named_freely,
    night,
    result_of,
    shapes,
)

FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1", "＝1"]
CONTROLS = "a\x1b[2J\x07\x00\x9b\u202e\uffff\r\nb"


@pytest.fixture(
    params=[(named, None), (named, "short"), (named_freely, None), (named_freely, "detailed")]
)
def written(request, report):
    """Writes a report, of either way of working and in either form, whose names hold a text."""
    case, form = request.param
    return lambda text, suffix, **settings: report(case(text), suffix, form=form, **settings)


def elements(path):
    found = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, [*dict(attributes)]))
    parser.feed(path.read_text("utf-8"))
    return found


@pytest.mark.parametrize("text", [MARKUP, '" onload="x', "{{ 7 * 7 }}{0}{train}", "]]><!--"])
def test_markup_adds_nothing_to_the_page(written, text):
    assert elements(written(text, "html")) == elements(written("x" * 40, "html"))


@pytest.mark.parametrize("text", [MARKUP, '" onload="x', "{{ 7 * 7 }}{0}{train}", "]]><!--"])
@pytest.mark.parametrize("case", [named, named_freely])
def test_markup_adds_nothing_to_a_picture(case, text):
    yard, result = case(text)
    shown = attrs.evolve(result, yard=yard)._repr_svg_()
    for svg in (planner.draw(yard), planner.draw(yard, result, step=3), shown):
        assert {cut.get("data-cut") for cut in shapes(svg, "cut")} == {text, f"{text}b"}
        tags = {element.tag.partition("}")[2] for element in ElementTree.fromstring(svg).iter()}
        assert tags == {"svg", "title", "style", "rect", "text", "tspan", "g", "path", "circle"}


@pytest.mark.parametrize("text", [*FORMULAS, "a;=1", "a,=1", 'a;"=1'])
@pytest.mark.parametrize("lang", ["en", "ru"])
def test_no_csv_cell_is_a_formula_under_either_delimiter(written, text, lang):
    path = written(text, "csv", lang=lang)
    for delimiter in ",;":
        cells = [cell for table in csv_tables(path, delimiter) for row in table for cell in row]
        assert [cell for cell in cells if re.match("[=+@＝\t\r-]", cell)] == []


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("007", "'007"),
        ("1-2", "'1-2"),
        ("318066500123", "'318066500123"),
        ("62439641", "62439641"),
        ("1, 2", "1, 2"),
        ('a "b", c', 'a "b", c'),
    ],
)
def test_csv_guards_only_what_a_spreadsheet_would_change(report, text, cell):
    train, _, _, cut, _, numbers, _ = csv_tables(report(named(text), "csv"))[2][2]
    assert train == cut == numbers == cell


@pytest.mark.parametrize("text", [*FORMULAS[:5], "#N/A", "007"])
def test_a_workbook_holds_the_text_as_typed(written, text):
    book = load_workbook(written(text, "xlsx"))
    kinds = {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row}
    assert kinds == {"s", "n"}
    assert book["Trains"]["A3"].value == book["Trains"]["F3"].value == text


@pytest.mark.parametrize("make", [named, named_freely])
def test_control_characters_are_shown_and_not_obeyed(report, make):
    yard, result = case = make(CONTROLS)
    texts = [report(case, suffix).read_text("utf-8") for suffix in ("txt", "csv", "html")]
    texts += [summary(yard, result), planner.draw(yard, result, step=2)]
    texts += [load_workbook(report(case, "xlsx"))["Trains"]["A3"].value]
    for text in texts:
        assert r"a\u001b[2J\u0007\u0000\u009b\u202e\uffff b" in text
        assert not set(text) & set("\x1b\x07\x00\x9b\u202e\uffff\r")


def renamed(case, text):
    """The station, its ends, a train and two tracks are called `text`."""
    yard, result = case()
    written = json.dumps(
        [planner.yard_to_dict(yard), [attrs.asdict(v) for v in result.plan.visits]]
    )
    for name in ("Acid & Co", "west", "east", "loop", "Arrival", "Sulphur", "Quarry"):
        written = written.replace(f'"{name}"', json.dumps(text + name[0]))
    fields, visits = json.loads(written)
    yard, plan = (
        planner.yard_from_dict(fields),
        planner.FreePlan(planner.Visit(**v) for v in visits),
    )
    return yard, result_of(yard, plan, objective=result.objective)


@pytest.mark.parametrize("form", ["short", "detailed"])
@pytest.mark.parametrize("case", [junction, night])
def test_the_names_of_a_station_and_of_its_ends_stay_text(report, case, form):
    page = elements(report(renamed(case, MARKUP), "html", form=form))
    assert page == elements(report(renamed(case, "x" * len(MARKUP)), "html", form=form))
    formula = renamed(case, "=1&P" + CONTROLS)
    cells = [c for t in csv_tables(report(formula, "csv", form=form)) for row in t for c in row]
    assert [cell for cell in cells if cell.startswith("=")] == []
    book = load_workbook(report(formula, "xlsx", form=form))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert not set(report(formula, "txt", form=form).read_text("utf-8")) & set("\x1b\x00\u202e")
