"""Reads what the `minizinc` program prints for an exported model."""

import json
import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from attrs import evolve

from planner.backends.minizinc.free_data import read_plan
from planner.backends.minizinc.names import visible
from planner.domain.check import SLACK, same_task
from planner.domain.cost import Cost, StationCost
from planner.domain.plan import AnyPlan, Drop, Event, FreePlan, Plan, Pull, Trip, Visit
from planner.domain.result import Result, Status
from planner.domain.values import shown
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.errors import InputError, PlanError
from planner.formats.result_json import result_from_dict
from planner.ir.free.lowering import FreeLowered
from planner.ir.lowering import lower
from planner.ir.trips.models import read_placement
from planner.solving.given_plan import result_of
from planner.solving.settings import choose_objective

_SIGNS = re.compile(
    r'^\s*(-{10}\s*$|=====\w+=====|%%%mzn|visit 1 to |trip 1, train |event on |\{"type": ?")', re.M
)
_ORIGIN = "% exported for "
_FIGURES = re.compile(r"(?:drops|visits) = \d+(?:, \w+ = [-\d.]+)+")
_STEP = re.compile(r"(visit) \d+ to |(trip) \d+, train |(event) on |(drop) |(pull)$")
_CUTS = None
"""In the form of a line: a list of cuts."""

_Line = tuple[int, str]
_Part = str | dict[str, list[Any]] | None


def is_minizinc_output(text: str) -> bool:
    return bool(_SIGNS.search(text.replace("\r", "\n")))


def result_from_output(text: str, yard: Yard) -> Result:
    """Its last solution. It is never more than `feasible`: the model's constraints are unknown."""
    solution, ending = _last_solution(_unwrapped(text))
    if solution is None:
        goal = choose_objective(yard, None, None)
        reason = "MiniZinc stopped without a plan"
        if ending == "UNSATISFIABLE":
            reason = "MiniZinc found no plan within that model's constraints and horizon"
        return Result(status=Status.UNKNOWN, backend="minizinc", objective=goal, reason=reason)
    numbers = _as_json(solution)
    notes = (own.strip().removeprefix(_ORIGIN) for _, own in solution if _ORIGIN + "{" in own)
    origin = _origin(numbers.get("exported_for") if numbers else next(notes, None), yard)
    plan, stated = _numbered(numbers, yard) if numbers else _printed(solution, yard)
    result = result_of(yard, plan, objective=origin.objective if origin else None)
    for name, value in stated.items():
        if abs(value - (due := getattr(result.cost, name, value))) < SLACK:
            continue
        if name in (*Cost.COUNTS, *StationCost.COUNTS):
            raise PlanError(f"the stated {name} is {value:.12g}, but the plan's is {due}")
        logging.getLogger("planner").warning(
            "the model gave %s = %g, but the yard's timing gives %g", name, value, due
        )
    return evolve(result, backend="minizinc")


def _unwrapped(text: str) -> Iterator[_Line]:
    """The lines, with the messages of `--json-stream` as they would be printed without it."""
    for number, line in enumerate(re.split(r"\r\n|\n|\r", text), 1):
        try:
            message = json.loads(line) if line.lstrip().startswith('{"type"') else None
            if message is None:
                yield number, line
            elif message["type"] == "solution":
                output = message["output"]
                printed = json.dumps(output["json"]) if "json" in output else output["raw"]
                yield from ((number, own) for own in (*printed.split("\n"), "-" * 10))
            elif message["type"] == "status" and message["status"] != "OPTIMAL_SOLUTION":
                yield number, f"====={message['status']}====="
            elif message["type"] == "error":
                yield number, "=====ERROR====="
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            yield number, line


def _last_solution(lines: Iterable[_Line]) -> tuple[list[_Line] | None, str | None]:
    solution, rest, ending = None, list[_Line](), None
    for number, line in lines:
        if line.strip() == "-" * 10:
            solution, rest, ending = rest, [], None
        elif status := re.fullmatch(r"=====(\w+)=====", line.strip()):
            ending = status[1]
        elif line.strip():
            rest.append((number, line))
    if solution is None and ending == "ERROR":
        raise InputError("MiniZinc ended with an error, and printed no plan")
    if solution is None and ending is None:
        raise InputError("MiniZinc's output is cut short: no plan in it ends with ----------")
    if ending and solution is not None and ending.startswith("UNSAT"):
        raise InputError("it holds a plan and also UNSATISFIABLE; keep the output of one run")
    if solution is not None and any(_STEP.match(own) or own[0] == "{" for _, own in rest):
        logging.getLogger("planner").warning("the last plan is cut short; the one before is read")
    return solution, ending


def _as_json(solution: Sequence[_Line]) -> dict[str, Any] | None:
    """With `--output-mode json`. Warnings and statistics may stand around it."""
    text = "\n".join(line for _, line in solution)
    if not (start := re.search(r'^\s*(\{)\s*"', text, re.M)) or _FIGURES.search(text):
        return None
    try:
        found: dict[str, Any] = json.JSONDecoder().raw_decode(text, start.start(1))[0]
    except (ValueError, RecursionError):
        raise InputError(f"line {solution[0][0]}: the solution here is not valid JSON") from None
    return found


def _origin(note: object, yard: Yard) -> Result | None:
    """An export may print a result with no plan, which has its objective and fingerprint."""
    try:
        origin = result_from_dict(json.loads(str(note))) if note else None
    except ValueError:
        raise InputError(f"the line {shown(_ORIGIN.strip())} is damaged") from None
    if origin and not same_task(origin, yard):
        raise InputError("the model was exported for another yard, with other stock or trains")
    return origin


def _numbered(solution: dict[str, Any], yard: Yard) -> tuple[AnyPlan, dict[str, float]]:
    working = Working.TRIPS if "siding" in solution else Working.FREE
    lowered = lower(yard, choose_objective(yard, working, None))
    try:
        if isinstance(lowered, FreeLowered):
            plan: AnyPlan = lowered.plan(read_plan(lowered.problem, solution))
        else:
            sidings = solution["siding"]
            if len(sidings) != lowered.problem.trips + 1:
                raise ValueError
            plan = lowered.plan(read_placement(lowered.problem, lambda t, c: sidings[t + 1][c] - 1))
        counts = zip(lowered.objective.counts[:4], map(float, solution["cost"]), strict=False)
        return plan, dict(counts)
    except (ValueError, LookupError, TypeError):
        raise InputError("the solution does not fit a model of this yard") from None


def _printed(solution: Sequence[_Line], yard: Yard) -> tuple[AnyPlan, dict[str, float]]:
    """Lines of any other form are the user's own output, or warnings."""
    figures = [own[0] for _, line in solution if (own := _FIGURES.fullmatch(line.strip()))]
    if not figures:
        raise InputError(
            "the solution has no line with its cost; "
            "give the model's own output, or that of --output-mode json"
        )
    forms, cuts = _forms(yard), _by_text(yard.cuts)
    visits, events, trips = list[Visit](), list[Event](), list[tuple[Any, list[Any]]]()
    for number, line in solution:
        if not (step := _STEP.match(line.strip())):
            continue
        sort, rest = step[step.lastindex or 0], line.lstrip()[step.end() :]
        if sort == "event":
            rest = re.sub(r" \([-\d.]+ to [-\d.]+\)\s*$", "", rest)
        read = _one_reading(number, line, rest, forms[sort], cuts)
        if sort == "visit":
            visits.append(Visit(read[0], end=read[1], **{read[2]: read[3]}))
        elif sort == "event":
            served = read[3] if read[1] == "operation" else ()
            events.append(Event(len(visits), read[0], cuts=served, **{read[1]: read[2]}))
        elif sort == "trip":
            trips.append((read, []))
        elif not trips or (sort == "drop" and not trips[-1][1]):
            raise InputError(f"line {number}: the trip or pull of this {sort} is missing")
        elif sort == "pull":
            trips[-1][1].append([])
        else:
            trips[-1][1][-1].append(Drop(read[1], read[0]))
    stated = {name: float(n) for name, n in re.findall(r"(\w+) = (-?\d+(?:\.\d+)?)", figures[-1])}
    if "drops" not in stated:
        return FreePlan(visits, events), stated
    return Plan(evolve(Trip(*read), pulls=map(Pull, pulls)) for read, pulls in trips), stated


def _by_text(names: Iterable[str]) -> dict[str, list[Any]]:
    found = defaultdict(list)
    for name in names:
        found[visible(name)].append(name)
    return dict(found)


def _forms(yard: Yard) -> dict[str, list[list[_Part]]]:
    """By sort of line: the ways in which it may go on."""
    tracks = _by_text(track.id for track in yard.station.dead_ends)
    trains, arrivals, operations = (
        _by_text(own.id for own in some) for some in (yard.trains, yard.arrivals, yard.operations)
    )
    ends = {": ": ["near"], " (far end): ": ["far"]}
    return {
        "visit": [[tracks, ends, _by_text(["couple", "uncouple"]), " ", _CUTS]],
        "event": [
            [tracks, ": ", _by_text(["receive"]), " ", arrivals],
            [tracks, ": ", _by_text(["send"]), " ", trains],
            [tracks, ": ", _by_text(["operation"]), " ", operations, " of ", _CUTS],
        ],
        "trip": [[trains, ": ", _by_text(yard.cuts), " from ", tracks]],
        "drop": [[_CUTS, " on ", tracks]],
        "pull": [[]],
    }


def _one_reading(
    number: int, line: str, text: str, forms: list[list[_Part]], cuts: dict[str, list[Any]]
) -> tuple[Any, ...]:
    """A name may hold a comma, a colon or any word, so the yard's names decide where each ends."""

    def readings(text: str, parts: Sequence[_Part], listed: tuple[str, ...] = ()) -> Iterator[Any]:
        if not parts:
            yield from () if text.strip() else [()]
        elif isinstance(part := parts[0], str):
            yield from readings(text[len(part) :], parts[1:]) if text.startswith(part) else ()
        else:
            for written, names in (cuts if part is _CUTS else part).items():
                for name in names if text.startswith(written) and written not in listed else ():
                    rest, value = text[len(written) :], (*listed, name) if part is _CUTS else name
                    yield from ((value, *later) for later in readings(rest, parts[1:]))
                    if part is _CUTS and rest.startswith(", "):
                        yield from readings(rest[2:], parts, value)

    try:
        found = list(islice((own for form in forms for own in readings(text, form)), 2))
    except RecursionError:
        found = [(), ()]
    if len(found) == 1:
        return tuple(found[0])
    cause = "can be read in two ways; run MiniZinc with --output-mode json"
    if not found:
        cause = "names something that this yard does not have; was the model exported for another?"
    raise InputError(f"line {number}: {shown(line.strip())} {cause}")
