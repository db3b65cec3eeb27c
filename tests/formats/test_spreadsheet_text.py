import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from planner.formats.spreadsheet_text import guarded, put_text, unguarded

TEXTS = st.text("'\"=-@,; \t\n01.a", max_size=7)


@given(TEXTS, st.booleans())
def test_a_guard_comes_off_again(text, may_be_number):
    assert unguarded(guarded(text, may_be_number=may_be_number)) == text


@given(TEXTS)
def test_no_part_is_a_formula_under_any_delimiter(text):
    assert not [part for part in re.split("[,;]", guarded(text)) if re.match(r'["\s]*[=@-]', part)]


@pytest.mark.parametrize(
    ("text", "cell"),
    [("a,=b", "a,'=b"), ("007", "'007"), ("\tx", "'\tx"), ("0", "0"), ("1, 2", "1, 2")],
)
def test_what_is_guarded(text, cell):
    assert guarded(text) == cell


@pytest.mark.parametrize(
    ("text", "stored", "has_prefix"),
    [(" =1", " =1", True), ("w_x0041_", "w_x005F_x0041_", False), ("#N/A", "#N/A", False)],
)
def test_a_cell_of_a_workbook_holds_text(text, stored, has_prefix):
    put_text(cell := Workbook().active["A1"], text)
    assert (cell.value, cell.data_type, cell.quotePrefix) == (stored, "s", has_prefix)
