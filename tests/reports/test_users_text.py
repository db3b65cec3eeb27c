"""Whatever a user calls a track, a cut or a train, it stays text."""

import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import attrs
import pytest
from openpyxl import load_workbook

import planner
from planner.reports.summary.terminal import summary
from tests.reports.cases import MARKUP, csv_tables, named, shapes

FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1", "＝1"]
CONTROLS = "a\x1b[2J\x07\x00\x9b\u202e\uffff\r\nb"


def elements(path):
    found = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, [*dict(attributes)]))
    parser.feed(path.read_text("utf-8"))
    return found


@pytest.mark.parametrize("text", [MARKUP, '" onload="x', "{{ 7 * 7 }}{0}{train}", "]]><!--"])
def test_markup_adds_nothing_to_the_page_or_a_picture(report, text):
    assert elements(report(named(text), "html")) == elements(report(named("x" * 40), "html"))
    yard, result = named(text)
    for svg in (planner.draw(yard, result, step=3), attrs.evolve(result, yard=yard)._repr_svg_()):
        assert {cut.get("data-cut") for cut in shapes(svg, "cut")} == {text, f"{text}b"}
        tags = {element.tag.partition("}")[2] for element in ElementTree.fromstring(svg).iter()}
        assert tags == {"svg", "title", "style", "rect", "text", "tspan", "g", "path", "circle"}


@pytest.mark.parametrize("text", [*FORMULAS, "a;=1", "a,=1", 'a;"=1'])
@pytest.mark.parametrize("lang", ["en", "ru"])
def test_no_csv_cell_is_a_formula_under_either_delimiter(report, text, lang):
    path = report(named(text), "csv", lang=lang)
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
def test_a_workbook_holds_the_text_as_typed(report, text):
    book = load_workbook(report(named(text), "xlsx"))
    kinds = {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row}
    assert kinds == {"s", "n"}
    assert book["Trains"]["A3"].value == book["Trains"]["F3"].value == text


def test_control_characters_are_shown_and_not_obeyed(report):
    yard, result = case = named(CONTROLS)
    texts = [report(case, suffix).read_text("utf-8") for suffix in ("txt", "csv", "html")]
    texts += [summary(yard, result), planner.draw(yard, result, step=2)]
    texts += [load_workbook(report(case, "xlsx"))["Trains"]["A3"].value]
    for text in texts:
        assert r"a\u001b[2J\u0007\u0000\u009b\u202e\uffff b" in text
        assert not set(text) & set("\x1b\x07\x00\x9b\u202e\uffff\r")
