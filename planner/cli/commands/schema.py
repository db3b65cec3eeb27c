from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from planner.cli import options
from planner.cli.console import note, say
from planner.formats.files import write_file


class Kind(StrEnum):
    YARD = "yard"
    RESULT = "result"


def command(
    kind: Annotated[Kind, typer.Argument(metavar="yard|result")],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="[default: standard output]"),
    ] = None,
    force: options.Force = False,
) -> None:
    """Print the JSON Schema of yard or result files, for editors."""
    from importlib.resources import files

    options.check_output(output, json_of="schema", force=force)
    schema = (files("planner") / "schemas" / f"{kind}.schema.json").read_text(encoding="utf-8")
    if output is None:
        say(schema.rstrip())
    else:
        write_file(output, schema)
        note(f"Wrote {output}.")
