"""A file's name must not promise another format than it holds."""

import pytest

import planner
from tests.fixtures import RESULT, YARD


@pytest.mark.parametrize("name", ["a.xlsx", "a.HTML", "a.csv", "a.svg", "a.osm.pbf"])
@pytest.mark.parametrize(
    "command",
    [
        ["solve", YARD],
        ["front", YARD],
        ["generate"],
        ["schema", "yard"],
        ["import", "tables", "absent.xlsx"],
        ["import", "relocation", "absent.dat"],
        ["export", YARD, "--format", "lp"],
    ],
)
def test_a_file_of_another_format_is_not_replaced(cli, tmp_path, command, name):
    (path := tmp_path / name).write_text("kept")
    ran = cli(*command, "-o", path)
    assert (ran.code, ran.out, path.read_text()) == (2, "", "kept")
    assert ran.err.startswith(f"error: {path}: ")


def test_a_table_of_runs_is_not_named_as_a_workbook(cli, tmp_path):
    ran = cli("compare", YARD, "--backends=greedy", "-o", tmp_path / "runs.xlsx")
    assert (ran.code, list(tmp_path.iterdir())) == (2, [])
    assert "is CSV" in ran.err


def test_a_reports_name_leads_to_the_report_command(cli, tmp_path):
    ran = cli("solve", YARD, "-o", tmp_path / "plan.html")
    assert "`planner report YARD RESULT.json -o plan.html`" in ran.err


def test_the_library_refuses_alike(tmp_path):
    yard, result, path = planner.read_yard(YARD), planner.read_result(RESULT), tmp_path / "a.xlsx"
    with pytest.raises(planner.InputError, match="a yard is written as JSON"):
        planner.write_yard(yard, path)
    with pytest.raises(planner.InputError, match="a result is written as JSON"):
        planner.write_result(result, path)
    with pytest.raises(planner.InputError, match="drawn as SVG"):
        planner.draw(yard, path=path)
    assert not path.exists()


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("wagons.csv", "`planner import tables --tracks"),
        ("wagons.TSV", "`planner import tables --tracks"),
        ("book.xlsb", "save it as .xlsx"),
        ("map.osm", "`planner import osm`"),
        ("map.osm.pbf", "`planner import osm`"),
        ("overpass.json", "`planner import osm`"),
    ],
)
def test_a_table_or_a_map_as_a_yard_leads_to_its_import(cli, tmp_path, name, advice):
    (path := tmp_path / name).write_text('{"elements": []}')
    ran = cli("solve", path)
    assert ran.code == 2
    assert advice in ran.err


def test_a_report_is_no_result(cli):
    assert "plan.html: this is not a result" in cli("check", YARD, "plan.html").err
