from pathlib import Path
from typing import Annotated

import typer

import planner
from planner.cli import options


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A Caserta-Voß instance.")],
    height: Annotated[
        int | None,
        typer.Option(metavar="N", help="The most blocks in a stack.  [default: the tallest + 2]"),
    ] = None,
    output: options.YardOutput = None,
    force: options.Force = False,
) -> None:
    """Make a yard from an instance of the block relocation problem."""
    options.check_output(output, path, json_of="yard", force=force)
    options.deliver_yard(planner.read_relocation(path, height), output)
