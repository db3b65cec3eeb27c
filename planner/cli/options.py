"""Arguments that several commands take."""

import re
from pathlib import Path
from typing import Annotated

import typer

from planner.cli.console import note, say_json
from planner.domain.language import load_language
from planner.domain.objective import Objective
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.documents import write_yard
from planner.formats.files import ensure_writable
from planner.formats.holdings import Holding, holdings
from planner.formats.suffixes import check_json_name
from planner.formats.yard_json import yard_to_dict

YardPath = Annotated[
    Path, typer.Argument(metavar="YARD", help="A yard file (.json) or a workbook (.xlsx).")
]
BackendName = Annotated[
    str,
    typer.Option(
        "--backend",
        metavar="NAME",
        help="See `planner backends`. Parameters go in brackets: cpsat[a=1,b=2].",
    ),
]
Criteria = Annotated[
    str | None,
    typer.Option(
        "--objective",
        metavar="CRITERIA",
        help="Criteria in order of importance.  [default: drops,wagons,distance; free: minutes]",
    ),
]
Weights = Annotated[
    str | None,
    typer.Option("--weights", metavar="WEIGHTS", help="A weighted sum: drops=300,distance=1."),
]
Way = Annotated[
    str | None,
    typer.Option(
        "--working",
        metavar="trips|free",
        help="The rules of work.  [default: trips, unless the yard needs free working]",
    ),
]
Speed = Annotated[
    float | None,
    typer.Option(metavar="KM/H", help="The locomotive's average speed.  [default: 10]"),
]
CouplingMinutes = Annotated[
    float | None, typer.Option(metavar="MIN", help="For each coupling or uncoupling.  [default: 2]")
]
ReversalMinutes = Annotated[
    float | None, typer.Option(metavar="MIN", help="For each change of direction.  [default: 1]")
]
WagonMinutes = Annotated[
    float | None, typer.Option(metavar="MIN", help="For each wagon hauled.  [default: 0.05]")
]
TimeLimit = Annotated[
    float, typer.Option("--time-limit", metavar="S", help="Seconds; inf for no limit.")
]
Workers = Annotated[
    int | None, typer.Option("--workers", metavar="N", help="Threads.  [default: all cores]")
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="Seeds the random choices.")]
Lang = Annotated[str, typer.Option("--lang", metavar="en|ru", help="The language of the answer.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Force = Annotated[
    bool, typer.Option("--force", help="Write even over a file that holds a yard or its tables.")
]
YardOutput = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="YARD.json", help="[default: standard output]"),
]


def parse_objective(criteria: str | None, weights: str | None) -> Objective | None:
    """None for the default of the way of working."""
    if criteria is not None and weights is not None:
        raise InputError("give --objective or --weights, not both")
    if weights is None:
        return None if criteria is None else Objective(tuple(comma_list(criteria)))
    names, numbers = [], []
    for term in comma_list(weights):
        name, _, number = term.partition("=")
        try:
            numbers.append(float(number))
        except ValueError:
            raise InputError(f"--weights: {shown(term)} must read like drops=300") from None
        names.append(name.strip())
    return Objective(tuple(names), tuple(int(n) if n.is_integer() else n for n in numbers))


def comma_list(text: str) -> list[str]:
    """A comma in brackets is between a backend's parameters."""
    return [item.strip() for item in re.split(r",(?![^\[]*\])", text) if item.strip()]


def check_output(
    output: Path | None,
    *inputs: Path | None,
    json_of: str | None = None,
    writes: Holding | None = None,
    force: bool = False,
) -> None:
    """Refuse, before any work, an output that cannot be written or would replace an input.

    `json_of` says what is written as JSON, which must not go under another format's name. Without
    `force`, a yard or a table is replaced only by a command that `writes` the same.
    """
    if output is None:
        return
    for given in filter(None, inputs):
        if output.is_file() and given.is_file() and output.samefile(given):
            raise InputError("the output would replace an input file", str(output))
    if json_of is not None:
        check_json_name(output, json_of)
    ensure_writable(output)
    own = Holding.YARD if json_of == "yard" else writes
    if not force and (lost := [held for held in holdings(output) if held is not own]):
        raise InputError(
            f"the file holds {' and '.join(lost)}; give another name, or --force to replace it",
            str(output),
        )


def describe_yard(yard: Yard, lang: str = "en") -> str:
    counts = {
        "sidings": len(yard.station.sidings),
        "wagons": sum(cut.count for cut in yard.cuts.values()),
        "cuts": len(yard.cuts),
        "targets": len(yard.targets),
        "trains": len(yard.trains),
    }
    say = load_language(lang)
    of_day = {"arrivals": len(yard.arrivals), "operations": len(yard.operations)}
    parts = [say.count(noun, count, in_list=True) for noun, count in counts.items()]
    parts += [say.count(noun, n, "event", in_list=True) for noun, n in of_day.items() if n]
    return ", ".join(parts)


def note_written(yard: Yard, output: Path, lang: str) -> None:
    note(load_language(lang)("wrote.yard", path=output, counts=describe_yard(yard, lang)))


def deliver_yard(yard: Yard, output: Path | None, lang: str = "en") -> None:
    if output is None:
        say_json(yard_to_dict(yard))
    else:
        write_yard(yard, output)
        note_written(yard, output, lang)
