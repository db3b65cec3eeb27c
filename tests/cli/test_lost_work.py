"""No command writes something else over a yard or its tables, unless forced."""

import shutil

import openpyxl
import pytest
import typer

import planner
from planner.cli.app import build_app
from planner.formats.tables.template import template
from tests.formats.osm.maps import as_json

TRACKS = "track,parent,length\nentry,,100\nA,entry,oops\n"
WAGONS = "Натурный лист\nПуть;Позиция;Номер вагона;Состав;Место в составе\nА;1;501;;\n"


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch, steelworks_path, steelworks):
    monkeypatch.chdir(tmp_path)
    shutil.copy(steelworks_path, "yard.json")
    planner.write_result(planner.solve(steelworks, "greedy"), "result.json")
    as_json(tmp_path)


def assert_kept_unless_forced(cli, command, path, holding):
    before = path.read_bytes()
    refused = cli(*command.split(), path.name)
    assert (refused.code, path.read_bytes()) == (2, before)
    assert refused.err == (
        f"error: {path.name}: the file holds {holding}; "
        "give another name, or --force to replace it\n"
    )
    assert cli(*command.split(), path.name, "--force").code == 0
    assert path.read_bytes() != before


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("solve yard.json --backend greedy -o", "mine.json"),
        ("front yard.json -o", "mine.json"),
        ("schema yard -o", "mine.json"),
        ("export yard.json --format cpsat -o", "mine"),
        ("report yard.json result.json -o", "mine.txt"),
        ("import osm map.json --entry 1 -o", "mine.yard"),
    ],
)
def test_a_yard_is_kept(cli, tmp_path, command, name):
    shutil.copy("yard.json", name)
    assert_kept_unless_forced(cli, command, tmp_path / name, "a yard")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_yard_with_a_mistake_is_kept(cli, tmp_path, encoding):
    (path := tmp_path / "mine.json").write_text('{"tracks": [{"id": "Юг",}', encoding)
    assert_kept_unless_forced(cli, "schema yard -o", path, "a yard")


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_a_workbook_is_kept(cli, tmp_path, lang):
    (path := tmp_path / "mine.xlsx").write_bytes(template(lang))
    both = "a table of tracks and a table of wagons"
    assert_kept_unless_forced(cli, "report yard.json result.json -o", path, both)


@pytest.mark.parametrize(
    ("command", "text", "holding"),
    [
        ("report yard.json result.json -o", TRACKS, "tracks"),
        ("report yard.json result.json -o", WAGONS, "wagons"),
        ("report yard.json result.json -o", TRACKS.replace("parent", "Abzweig"), "tracks"),
        ("report yard.json result.json -o", WAGONS.replace("Состав;", "Zug;"), "wagons"),
        ("import osm map.json --entry 1 -o", WAGONS, "wagons"),
    ],
)
def test_a_table_is_kept(cli, tmp_path, command, text, holding):
    (path := tmp_path / "mine.csv").write_text(text, "cp1251")
    assert_kept_unless_forced(cli, command, path, f"a table of {holding}")


def test_a_workbook_with_a_sheet_for_each_day_is_kept(cli, tmp_path):
    book = openpyxl.Workbook()
    for day in ("Monday", "Tuesday"):
        book.create_sheet(day).append(["track", "position", "wagon", "train", "place"])
    book.save(path := tmp_path / "mine.xlsx")
    assert_kept_unless_forced(cli, "report yard.json result.json -o", path, "a table of wagons")


def test_runs_are_never_added_to_a_table(cli, tmp_path):
    (path := tmp_path / "mine.csv").write_text(TRACKS)
    refused = cli("compare", "yard.json", "--backends", "greedy", "-o", path, "--force")
    assert (refused.code, path.read_text()) == (2, TRACKS)


def test_an_input_is_kept_even_when_forced(cli):
    assert "replace an input" in cli("solve", "yard.json", "-o", "yard.json", "--force").err


@pytest.mark.parametrize(
    "command",
    [
        "solve yard.json --backend greedy -o out.json",
        "front yard.json -o out.json",
        "schema yard -o out.json",
        "generate -o out.json",
        "import osm map.json --entry 1 -o out.csv",
        "export yard.json --format cpsat -o out.pb",
        *(
            f"report yard.json result.json --lang {lang} -o out.{suffix}"
            for lang in ("en", "ru")
            for suffix in ("csv", "xlsx", "txt", "html", "svg")
        ),
    ],
)
def test_a_command_replaces_its_own_output(cli, command):
    first, second = cli(*command.split()), cli(*command.split())
    assert (first.code, second.code, second.err) == (0, 0, first.err)


def test_every_command_with_an_output_can_be_forced():
    root = typer.main.get_command(build_app())
    commands = {**root.commands, **root.commands["import"].commands}
    flags = {name: {f for p in c.params for f in p.opts} for name, c in commands.items()}
    assert [name for name, own in flags.items() if "-o" in own and "--force" not in own] == []
