"""Yards and results as files."""

from pathlib import Path

from planner.domain.result import Result
from planner.domain.yard import Yard
from planner.formats.files import PathLike, read_unicode, reading, write_file
from planner.formats.json_text import format_json, parse_json
from planner.formats.result_json import result_from_dict
from planner.formats.yard_json import oversize_guard, yard_from_dict, yard_to_dict

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


def read_yard(path: PathLike) -> Yard:
    """Read a yard file, or a workbook with a sheet of tracks and one of wagons."""
    with reading(path):
        if Path(path).suffix.lower() in WORKBOOK_SUFFIXES:
            from planner.formats.tables import read_tables

            return read_tables(path)
        return yard_from_dict(parse_json(read_unicode(path), oversize_guard()))


def write_yard(yard: Yard, path: PathLike) -> None:
    write_file(path, format_json(yard_to_dict(yard)) + "\n")


def read_result(path: PathLike) -> Result:
    with reading(path):
        return result_from_dict(parse_json(read_unicode(path)))


def write_result(result: Result, path: PathLike) -> None:
    write_file(path, format_json(result.to_dict()) + "\n")
