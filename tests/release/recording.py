"""Describes the planner that is imported: its names, its commands and the files that it writes."""

import enum
import importlib
import inspect
import json
import re
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import attrs
import openpyxl
import typer

import planner
from planner.cli import main
from planner.cli.app import build_app
from tests import fixtures
from tests.release import page
from tests.support.machine import ROOT

MODULES = ("", ".backends", ".ir", ".comparison", ".formats.osm")
STEELWORKS = ROOT / "examples" / "steelworks.json"


def names():
    """Each public name and member, with its parameters if it has any."""
    found = {}
    for module in (importlib.import_module(f"planner{suffix}") for suffix in MODULES):
        for name in module.__all__:
            found |= _described(f"{module.__name__}.{name}", getattr(module, name))
    return found


def _described(name, item):
    if isinstance(item, enum.EnumType):
        return {name: None} | {f"{name}.{member.name}": member.value for member in item}
    found = {name: _parameters(item)}
    if inspect.isclass(item) and item.__module__.startswith("planner"):
        own = (base for base in item.__mro__ if base.__module__.startswith("planner"))
        members = {member for base in own for member in vars(base)}
        members |= {field.name for field in attrs.fields(item)} if attrs.has(item) else set()
        for member in sorted(members):
            if not member.startswith("_") or member == "_repr_svg_":
                found[f"{name}.{member}"] = _parameters(getattr(item, member, None))
    return found


def _parameters(item):
    if not callable(item):
        return None
    try:
        signature = inspect.signature(item)
    except ValueError:
        return None
    return [
        [parameter.name, parameter.kind.name, _default(parameter.default)]
        for parameter in signature.parameters.values()
    ]


def _default(value):
    return "required" if value is inspect.Parameter.empty else repr(value)


def commands(command=None, path="planner"):
    """Each command's arguments in order, and its flags with their defaults."""
    command = command or typer.main.get_command(build_app())
    arguments, flags = [], {}
    for parameter in command.params:
        default = "required" if parameter.required else repr(parameter.default)
        if parameter.param_type_name == "argument":
            arguments.append(default)
        else:
            flags |= dict.fromkeys(parameter.opts, (parameter.is_flag, default))
    found = {path: {"arguments": arguments, "flags": flags}}
    for name, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, f"{path} {name}")
    return json.loads(json.dumps(found))


def written(folder):
    """By name, the files that the planner writes; `folder` is for scratch."""
    steelworks = planner.read_yard(STEELWORKS)
    cases = {
        "rules": (planner.read_yard(fixtures.YARD), planner.read_result(fixtures.RESULT)),
        "steelworks": (steelworks, attrs.evolve(planner.solve(steelworks, "greedy"), seconds=0.5)),
        "free": (planner.read_yard(fixtures.FREE_YARD), planner.read_result(fixtures.FREE_RESULT)),
        "timed": fixtures.version_3(),
    }
    files = {}
    for case, (yard, result) in cases.items():
        planner.write_yard(yard, folder / f"{case}-yard.json")
        planner.write_result(result, folder / f"{case}-result.json")
        for lang in ("en", "ru"):
            for suffix in ("txt", "csv", "xlsx", "html"):
                planner.write_report(yard, result, folder / f"{case}-{lang}.{suffix}", lang=lang)
        pace = {"start": "23:40", "speed": 7.5, "coupling_minutes": 3, "reversal_minutes": 0.5}
        planner.write_report(yard, result, folder / f"{case}-paced.txt", **pace)
        other_form = "detailed" if case in ("free", "timed") else "short"
        for suffix in ("txt", "csv"):
            path = folder / f"{case}-{other_form}.{suffix}"
            planner.write_report(yard, result, path, form=other_form)
        planner.write_yard(planner.advance(yard, result, visits=3), folder / f"{case}-later.json")
        moves = "".join(f"{move}\n" for move in map(_move, planner.replay(yard, result.plan).moves))
        files[f"{case}-moves.txt"] = moves.encode()
    planner.write_result(planner.read_result(fixtures.INFEASIBLE_RESULT), folder / "no-plan.json")
    no_free_plan = planner.read_result(fixtures.FREE_INFEASIBLE_RESULT)
    planner.write_result(no_free_plan, folder / "no-free-plan.json")
    no_timed_plan = planner.read_result(fixtures.TIMED_INFEASIBLE_RESULT)
    planner.write_result(no_timed_plan, folder / "no-timed-plan.json")
    for path in folder.iterdir():
        files |= _lasting(path)
    return files


def _move(move):
    return move.trip, move.action.value, move.tracks, move.cuts, move.metres, move.reverses_on


def _lasting(path):
    """A workbook's bytes are openpyxl's and a page's picture may improve: their lists count."""
    if path.suffix == ".xlsx":
        sheets = openpyxl.load_workbook(path)
        rows = (f"{sheet.title} {row}\n" for sheet in sheets for row in sheet.values)
        return {f"{path.name}.txt": "".join(rows).encode()}
    if path.suffix == ".html":
        listed = re.search(r'<section id="list">.*</section>', path.read_text("utf-8"), re.DOTALL)
        return {f"{path.name}.txt": listed[0].encode()}
    return {path.name: path.read_bytes()}


def _run(*arguments):
    try:
        main([str(argument) for argument in arguments])
    except SystemExit as ending:
        if ending.code:
            raise


def _record_workbooks(folder):
    """Each workbook beside the yard that it reads to, and a result for the shift."""
    folder.mkdir()
    shift, result = folder / "shift-en.xlsx", folder / "shift-result.json"
    _run("template", shift, "--shift")
    _run("template", folder / "station-ru.xlsx", "--station", "--lang", "ru")
    _run("solve", shift, "--backend", "greedy", "-o", result)
    snapshots = {
        "free-later-en": (fixtures.FREE_YARD, fixtures.FREE_RESULT),
        "timed-later-en": (fixtures.TIMED_YARD, fixtures.TIMED_RESULT),
        "timed-later-ru": (fixtures.TIMED_YARD, fixtures.TIMED_RESULT),
    }
    for name, files in snapshots.items():
        _run("advance", *files, "--lang", name[-2:], "--visits", 1, "-o", folder / f"{name}.xlsx")
    for book in folder.glob("*.xlsx"):
        planner.write_yard(planner.read_yard(book), book.with_suffix(".json"))


def _record_tables(folder):
    """The example's four CSV files, beside the yard that they read to."""
    folder.mkdir()
    for table in (Path(planner.__file__).parents[1] / "examples").glob("shift-*.csv"):
        shutil.copy(table, folder)
    import_tables(folder, folder / "yard.json")


def import_tables(folder, output):
    files = {"tracks": "tracks", "wagons": "wagons", "trains": "trains", "shift": "settings"}
    tables = (f"--{flag}={folder}/shift-{name}.csv" for flag, name in files.items())
    _run("import", "tables", *tables, "-o", output)


def _one_a_line(mapping):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in mapping.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _record_page(folder, scratch):
    found = page.described(folder / "folder", scratch / "samples")
    found["moments"] = page.moments(shutil.copytree(folder / "folder", scratch / "copy"))
    text = json.dumps(found, ensure_ascii=False)
    text = re.sub(r' ?(\{"(?:get|post|yard)": |"(?:forms|steps|moments)": )', r"\n\1", text)
    (folder / "page.json").write_text(text + "\n", "utf-8")


def _is_pinned(name, content):
    """By an earlier release. Yards and results are kept all the same: lists are read by them."""
    earlier = (file.read_bytes() for file in Path(__file__).parent.glob(f"*/written/{name}"))
    return not name.endswith(("-yard.json", "-result.json")) and content in earlier


def record(folder):
    (folder / "written").mkdir(parents=True)
    (folder / "names.json").write_text(_one_a_line(names()))
    (folder / "commands.json").write_text(_one_a_line(commands()))
    for name, (yards, options) in comparisons().items():
        planner.compare(yards, "greedy", output=folder / name, **options)
    _record_workbooks(folder / "workbooks")
    _record_tables(folder / "tables")
    with TemporaryDirectory() as scratch:
        for name, content in written(Path(scratch)).items():
            if not _is_pinned(name, content):
                (folder / "written" / name).write_bytes(content)
        _record_page(folder, Path(scratch))


def comparisons():
    """By the file of runs: its yards and options."""
    steelworks = {"steelworks": planner.read_yard(STEELWORKS)}
    return {
        "runs.csv": (steelworks, {}),
        "free-runs.csv": (steelworks, {"working": "free"}),
        "timed-runs.csv": ({"timed": planner.read_yard(fixtures.TIMED_YARD)}, {}),
    }


if __name__ == "__main__":
    record(Path(sys.argv[1]))
