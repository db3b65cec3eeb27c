from typing import Annotated

import typer

import planner
from planner.cli import options


def command(
    wagons: Annotated[int, typer.Option(metavar="N")] = 60,
    cuts: Annotated[int | None, typer.Option(metavar="N", help="[default: wagons / 3]")] = None,
    targets: Annotated[int | None, typer.Option(metavar="N", help="[default: 3 cuts in 5]")] = None,
    sidings: Annotated[int, typer.Option(metavar="N")] = 8,
    fill: Annotated[float, typer.Option(metavar="SHARE", help="Of all slots, up to 1.")] = 0.6,
    shape: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="A tree: ladder, fan or random. Not a tree: through, mixed, network or zones.",
        ),
    ] = "random",
    shift: Annotated[
        bool, typer.Option("--shift", help="A shift's job of single wagons, for free working.")
    ] = False,
    max_pull: Annotated[float | None, typer.Option(metavar="SLOTS", help="A pull limit.")] = None,
    headshunt: Annotated[
        float | None, typer.Option(metavar="SLOTS", help="The capacity of the lead at each end.")
    ] = None,
    timetable: Annotated[
        bool, typer.Option("--timetable", help="A shift with due times, racks and an arrival.")
    ] = False,
    slack: Annotated[
        float,
        typer.Option(metavar="FACTOR", help="Stretches the timetable, or under 1 tightens it."),
    ] = 1,
    safety: Annotated[
        bool, typer.Option("--safety", help="Weights, dangerous goods, and rules for both.")
    ] = False,
    day: Annotated[
        int | None, typer.Option(metavar="TRAINS", help="A plant's day: so many trains in and out.")
    ] = None,
    seed: options.Seed = 0,
    output: options.YardOutput = None,
    force: options.Force = False,
) -> None:
    """Generate a random yard. The same options give the same yard."""
    options.check_output(output, json_of="yard", force=force)
    yard = planner.generate(
        wagons=wagons,
        cuts=cuts,
        targets=targets,
        sidings=sidings,
        fill=fill,
        shape=shape,
        seed=seed,
        shift=shift,
        max_pull=max_pull,
        headshunt=headshunt,
        timetable=timetable,
        slack=slack,
        safety=safety,
        day=day,
    )
    options.deliver_yard(yard, output)
