"""Yards and results as files."""

from planner.domain.check import FROM_A_PLAN
from planner.domain.language import Phrase
from planner.domain.result import Result
from planner.domain.values import shown
from planner.domain.yard import Yard, require_yard
from planner.errors import InputError
from planner.formats import suffixes
from planner.formats.files import PathLike, read_unicode, reading, write_file
from planner.formats.json_text import format_json, parse_json
from planner.formats.result_json import result_from_dict
from planner.formats.yard_json import oversize_guard, yard_from_dict, yard_to_dict

_NOT_YARDS = {
    suffixes.TEXT_TABLES: "in_json.table",
    suffixes.OTHER_WORKBOOKS: "in_json.workbook",
    suffixes.MAPS: "in_json.map",
}


def read_yard(path: PathLike) -> Yard:
    """Read a yard file, or a workbook with a sheet of tracks and one of wagons."""
    with reading(path):
        for endings, advice in _NOT_YARDS.items():
            if suffixes.suffix(path) in endings:
                raise InputError(Phrase(advice))
        if suffixes.suffix(path) in suffixes.WORKBOOKS:
            from planner.formats.tables import read_tables

            return read_tables(path)
        return yard_from_dict(parse_json(read_unicode(path), oversize_guard()))


def write_yard(yard: Yard, path: PathLike) -> None:
    suffixes.check_json_name(path, "yard")
    write_file(path, format_json(yard_to_dict(yard)) + "\n")


def read_result(path: PathLike, yard: Yard | None = None) -> Result:
    """Read a result file or, given its yard, what MiniZinc printed for an exported model."""
    from planner.formats import minizinc_output

    # Redirected output may well be named .txt.
    advice = "this is not a result; `planner solve YARD -o RESULT.json` saves one"
    suffixes.refuse_misnamed(path, [".json", ".txt"], advice)
    with reading(path):
        if not minizinc_output.is_minizinc_output(text := read_unicode(path)):
            return result_from_dict(parse_json(text))
        if yard is None:
            raise InputError("this is MiniZinc's output; read it with read_result(path, yard)")
        require_yard(yard, "read_result")
        return minizinc_output.result_from_output(text, yard)


def write_result(result: Result, path: PathLike) -> None:
    if not isinstance(result, Result):
        raise InputError(f"write_result needs a Result, not {shown(result)}{FROM_A_PLAN}")
    suffixes.check_json_name(path, "result")
    write_file(path, format_json(result.to_dict()) + "\n")
