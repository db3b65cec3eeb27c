from pathlib import Path
from typing import Annotated

import typer

import planner
from planner.cli import options
from planner.cli.console import note


def command(
    yard_path: options.YardPath,
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="PATH", help="A folder for minizinc, else a file."),
    ],
    format: Annotated[
        str, typer.Option(metavar="minizinc|mps|lp|cpsat", help="The kind of model.")
    ] = "minizinc",
    objective: options.Criteria = None,
    weights: options.Weights = None,
    force: options.Force = False,
) -> None:
    """Write a model of the yard for MiniZinc, a MIP solver or CP-SAT to solve."""
    goal = options.parse_objective(objective, weights)
    if format != "minizinc":
        options.check_output(output, yard_path, force=force)
    written = planner.export(planner.read_yard(yard_path), output, format, objective=goal)
    note(f"Wrote {' and '.join(map(str, written))}.")
