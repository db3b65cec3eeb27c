from pathlib import Path
from typing import Annotated

import typer

import planner
from planner.cli import hints, options
from planner.cli.console import note
from planner.cli.table_options import TableOptions, with_table_options
from planner.domain.language import load_language
from planner.formats import suffixes
from planner.formats.files import reading


@with_table_options
def command(
    yard_path: options.YardPath,
    result_path: Annotated[
        Path, typer.Argument(metavar="RESULT.json", help="From `planner solve -o`.")
    ],
    visits: Annotated[int, typer.Option(metavar="N", help="How many visits have been made.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="YARD.json|.xlsx", help="[default: standard output]"
        ),
    ] = None,
    lang: Annotated[str, typer.Option(metavar="en|ru", help="Of the notes and headings.")] = "en",
    force: options.Force = False,
    *,
    tables: TableOptions,
) -> None:
    """Write the yard as it stands part of the way through a plan, to edit and solve again."""
    say = load_language(lang)
    is_workbook = output is not None and suffixes.suffix(output) in suffixes.WORKBOOKS
    if output and is_workbook:
        suffixes.check_workbook_name(output)
    json_of = None if is_workbook else "yard"
    options.check_output(output, yard_path, result_path, json_of=json_of, force=force)
    yard, result = tables.read_yard(yard_path, lang), planner.read_result(result_path)
    with reading(result_path):
        later = planner.advance(yard, result, visits)
    if output and is_workbook:
        planner.write_tables(later, output, lang=lang)
        options.note_written(later, output, lang)
    else:
        options.deliver_yard(later, output, lang)
    if output:
        note(hints.next_steps(say, "hint.edit", output, result_path))
        if tables.given:
            note(say("hint.built_in", options=", ".join(tables.given)))
