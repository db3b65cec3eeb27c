"""Tables as users bring them, from the benchmark data."""

import pytest

import planner
from tests.support.machine import shared


def read_case(folder):
    return planner.read_tables(shared(f"{folder}/tracks.csv"), shared(f"{folder}/wagons.csv"))


@pytest.mark.parametrize(
    "case",
    [
        "capacity-in-metres",
        "capacity-spelt-out",
        "length-in-feet",
        "length-in-km",
        "position-heading",
        "purpose-as-free-text",
        "total-and-signature",
        "track-with-its-word",
        "track-written-once",
        "useful-length",
    ],
)
def test_the_same_yard(case):
    assert read_case(f"intake/{case}") == read_case("tables")


@pytest.mark.parametrize(
    ("case", "warning"),
    [("overfull-at-the-start", "siding 'A' holds 9"), ("capacity-past-length", "track 'B' is 110")],
)
def test_a_warning(caplog, case, warning):
    read_case(f"intake/{case}")
    assert warning in caplog.text


def test_a_wagons_length():
    assert read_case("intake/wagon-length-heading").cuts["A/4-5"].slots == 2.89


def test_an_uncomputed_formula():
    with pytest.raises(planner.InputError, match="rows 3, 5, 7-8: capacity is a formula"):
        planner.read_yard(shared("intake/uncomputed-formula/book.xlsx"))
