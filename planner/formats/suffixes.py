"""What a file's name says that it holds."""

import os
from collections.abc import Collection
from pathlib import Path

from planner.errors import InputError
from planner.formats.files import PathLike

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
OTHER_WORKBOOKS = (".xlsb",)
TEXT_TABLES = (".csv", ".tsv")
MAPS = (".osm", ".pbf")
REPORTS = (".html", ".htm", ".txt", ".csv", ".xlsx", ".svg")

_KNOWN = {*WORKBOOKS, *OTHER_WORKBOOKS, *TEXT_TABLES, *MAPS, *REPORTS, ".json", ".pdf", ".png"}


def suffix(path: PathLike) -> str:
    return Path(path).suffix.lower()


def refuse_misnamed(path: PathLike, own: Collection[str], advice: str) -> None:
    """Under another format's name a file would not open, and might replace one that did."""
    if suffix(path) in _KNOWN and suffix(path) not in own:
        raise InputError(advice, os.fspath(path))


def check_workbook_name(path: PathLike) -> None:
    if suffix(path) != ".xlsx":
        raise InputError("a workbook's name must end in .xlsx", os.fspath(path))


def check_json_name(path: PathLike, content: str) -> None:
    """`content` is what is to be written, such as `yard`."""
    advice = f"a {content} is written as JSON, not as {suffix(path)}; end the name in .json"
    if suffix(path) in REPORTS and content in ("result", "front"):
        steps = "planner solve YARD -o RESULT.json", "planner report YARD RESULT.json -o"
        advice += f". For a report, run `{steps[0]}`, then `{steps[1]} {Path(path).name}`"
    refuse_misnamed(path, [".json"], advice)
