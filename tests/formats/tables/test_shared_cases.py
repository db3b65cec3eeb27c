"""Tables as users bring them, from the benchmark data."""

import csv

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


@pytest.mark.parametrize("index", range(16))
def test_the_cases_of_real_wagon_lists(tmp_path, caplog, index):
    with shared("intake/expected-open.csv").open(encoding="utf-8") as lines:
        _, *cases = csv.reader(lines)
    case, expected, name = cases[index]
    names = ("book.xlsx", "tracks.csv", "wagons.csv", "trains.csv")
    files = [shared(f"intake/{case}") / own for own in names]
    yard = planner.read_tables(*(file for file in files if file.exists()))
    if expected.startswith("read rightly"):
        assert name in caplog.text.replace(str(files[0].parent), "")
        return
    result = planner.solve(yard, "greedy", working="free")
    if expected == "infeasible":
        assert (result.status, name in result.reason) == ("infeasible", True)
        return
    planner.write_report(yard, result, path := tmp_path / "list.txt")
    assert (name in path.read_text("utf-8")) == (expected != "the short list lacks it")
