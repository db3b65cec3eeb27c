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
    working: options.Way = None,
    objective: options.Criteria = None,
    weights: options.Weights = None,
    horizon: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Free working: the most visits.  [default: enough that no longer plan is better]",
        ),
    ] = None,
    all_plans: Annotated[
        bool,
        typer.Option("--all-plans", help="Leave out no plan, so that you can add constraints."),
    ] = False,
    speed: options.Speed = None,
    coupling_minutes: options.CouplingMinutes = None,
    reversal_minutes: options.ReversalMinutes = None,
    wagon_minutes: options.WagonMinutes = None,
    force: options.Force = False,
) -> None:
    """Write a model of the yard for MiniZinc, a MIP solver or CP-SAT to solve."""
    goal = options.parse_objective(objective, weights)
    if format != "minizinc":
        options.check_output(output, yard_path, force=force)
    written = planner.export(
        planner.read_yard(yard_path),
        output,
        format,
        working=working,
        objective=goal,
        horizon=horizon,
        all_plans=all_plans,
        speed=speed,
        coupling_minutes=coupling_minutes,
        reversal_minutes=reversal_minutes,
        wagon_minutes=wagon_minutes,
    )
    note(f"Wrote {' and '.join(map(str, written))}.")
