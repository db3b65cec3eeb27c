"""A result held against its yard after the capacities, lengths or rules were edited."""

import openpyxl
import pytest

import planner
from tests.fixtures import INFEASIBLE_RESULT, RESULT, YARD, document, saved

ROOMIER = {"tracks/5/capacity": 9}


@pytest.fixture
def proved(tmp_path):
    return saved(tmp_path, RESULT, {"status": "optimal", "bound": document(RESULT)["cost"]})


@pytest.mark.parametrize(
    "changes",
    [
        ROOMIER,
        {"tracks/2/length": 90},
        {"tracks/7/closed": False},
        {"tracks/7/parent": "lead"},
        {"max_pull": 6},
        {"stock/A/0/wagons": 1},
        {"stock/A/2/slots": 2},
        {"stock/A/1/only_on": None},
        {"stock/A/1/only_on": []},
    ],
)
def test_what_a_proof_rests_on_is_in_the_second_part(changes):
    old, new = (
        planner.yard_from_dict(document(YARD, own)).fingerprint.split("-") for own in ({}, changes)
    )
    assert (old[0] == new[0], old[1] == new[1]) == (True, False)


def test_what_no_proof_rests_on_keeps_it(cli, tmp_path, proved):
    changes = {"stock/A/1/marks": {}, "stock/A/1/wagons": 2, "tracks/3/capacity": 12.0}
    ran = cli("check", saved(tmp_path, YARD, changes), proved)
    assert (ran.code, ran.err) == (0, "")


def test_check_warns(cli, tmp_path, proved):
    ran = cli("check", saved(tmp_path, YARD, ROOMIER), proved)
    assert ran.code == 0
    assert "warning: the yard has changed" in ran.err
    assert "for other capacities, lengths or rules" in ran.err


def test_an_old_proof_of_no_plan(cli, tmp_path):
    result = saved(tmp_path, INFEASIBLE_RESULT, {"fingerprint": document(RESULT)["fingerprint"]})
    yard = saved(tmp_path, YARD, ROOMIER)
    ran = cli("check", yard, result)
    assert "infeasible only for the yard as it was" in ran.out
    assert "warning: the yard has changed" in ran.err
    assert "solve it again" in cli("report", yard, result, "-o", tmp_path / "a.txt").err


@pytest.mark.parametrize("name", ["a.txt", "a.csv", "a.html", "a.xlsx"])
def test_no_report_repeats_the_proof(cli, tmp_path, proved, name):
    path = tmp_path / name
    ran = cli("report", saved(tmp_path, YARD, ROOMIER), proved, "-o", path)
    assert (ran.code, ran.err.count("warning")) == (0, 1)
    if path.suffix == ".xlsx":
        text = str([list(sheet.values) for sheet in openpyxl.load_workbook(path)])
    else:
        text = path.read_text(encoding="utf-8")
    assert "feasible: a plan, not proved best" in text
    assert "the yard has changed" in text
    assert "optimal: proved" not in text.lower()
    assert "no plan has" not in text


@pytest.mark.parametrize("changes", [{"tracks/2/length": 500}, {"tracks/5/closed": True}])
def test_a_plan_that_the_change_spoils(cli, tmp_path, proved, changes):
    ran = cli("check", saved(tmp_path, YARD, changes), proved)
    assert ran.code == 1
    assert "the yard has changed since this result was made, so solve it again" in ran.err
