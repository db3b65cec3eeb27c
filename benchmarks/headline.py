"""Measures the README's figures on seeded, generated yards, and prints them as Markdown."""

import logging
import os
import platform
import sys
from collections.abc import Callable, Iterable
from statistics import median
from typing import NamedTuple

import planner
from benchmarks import common
from planner import Result, Yard

WORKERS = 2
ARTICLE_SIZES = (
    *((60, 23, 18), (63, 30, 20), (66, 26, 16), (74, 29, 19)),
    *((77, 25, 15), (91, 31, 19), (141, 33, 25)),
)
"""Wagons, cuts and targets, from Table 3 of doi:10.17308/econ.2024.3/12280."""


class YardSet(NamedTuple):
    working: str
    title: str
    options: list[dict]
    """For each yard, the keywords of `planner.generate`. Its seed is its place in this list."""

    def yards(self) -> list[Yard]:
        return [planner.generate(**options, seed=n) for n, options in enumerate(self.options)]


def sized(wagons: int, cuts: int, targets: int, sidings: int, **more: object) -> dict:
    return {"wagons": wagons, "cuts": cuts, "targets": targets, "sidings": sidings, **more}


def shift(wagons: int, sidings: int) -> dict:
    return {"wagons": wagons, "sidings": sidings, "shift": True, "max_pull": 30}


SETS = (
    YardSet("free", "10 cuts", [sized(30, 10, 7, 4, max_pull=30)] * 10),
    YardSet(
        "free",
        "60 to 141 wagons, trains in a fixed order",
        [sized(*size, 8, max_pull=30) for size in ARTICLE_SIZES[::3]],
    ),
    YardSet(
        "free",
        "300 to 1,000 wagons, trains in a fixed order",
        [sized(300, 90, 50, 14, max_pull=30), sized(1000, 280, 150, 30, max_pull=30)],
    ),
    YardSet(
        "free",
        "100 to 1,000 single wagons, a shift's work",
        [shift(100, 8), shift(200, 12), shift(400, 16), shift(1000, 30)],
    ),
    YardSet(
        "free",
        "200 to 400 single wagons, with through sidings and spurs",
        [{**shift(200, 12), "shape": "mixed"}, {**shift(400, 24), "shape": "network"}],
    ),
    YardSet(
        "free",
        "200 to 400 single wagons, against a timetable",
        [{**shift(200, 12), "timetable": True}, {**shift(400, 16), "timetable": True}],
    ),
    YardSet(
        "trips",
        "60 to 141 wagons, the source article's sizes",
        [sized(*size, sidings) for size in ARTICLE_SIZES for sidings in (5, 8, 12)],
    ),
    YardSet("trips", "200 to 300 wagons", [sized(200, 60, 35, 12), sized(300, 90, 50, 14)] * 2),
    YardSet(
        "trips", "1,000 to 3,000 wagons", [sized(1000, 280, 150, 30), sized(3000, 800, 400, 60)]
    ),
    YardSet("trips", "30,000 wagons", [sized(30_000, 7_500, 4_000, 300)]),
)


class Measured(NamedTuple):
    """Shares are of minutes under free working, and of wagons moved under trips."""

    result: Result
    gap: float | None
    under_greedy: float | None
    under_trips: float | None


def share_under(value: float | None, other: float | None) -> float | None:
    return 1 - value / other if value is not None and other else None


def measure(yard: Yard, working: str, seconds: float) -> Measured:
    def solve(backend: str, working: str = working) -> Result:
        return planner.solve(yard, backend, working=working, time_limit=seconds, workers=WORKERS)

    def value(cost: planner.Cost | planner.FreeCost | None) -> float | None:
        return getattr(cost, "minutes" if working == "free" else "wagons", None)

    result, by_trips = solve("search"), None
    suits_both = working == "free" and not yard.needs_free_working
    if suits_both and (plan := solve("search", "trips").plan):
        by_trips = planner.replay(yard, planner.FreePlan(planner.replay(yard, plan).visits)).cost
    ours = value(result.cost)
    return Measured(
        result,
        gap=share_under(value(result.bound), ours),
        under_greedy=share_under(ours, value(solve("greedy").cost)),
        under_trips=share_under(ours, value(by_trips)),
    )


def shares(values: Iterable[float | None]) -> str:
    """Their range, or nothing if there are none."""
    known = sorted(round(100 * value) for value in values if value is not None)
    if not known:
        return ""
    return f"{known[0]}%" if known[0] == known[-1] else f"{known[0]} to {known[-1]}%"


def proof_times(runs: list[Measured]) -> list[float]:
    return [run.result.seconds for run in runs if run.result.status in ("optimal", "infeasible")]


def summary(yards: YardSet, runs: list[Measured]) -> list[str]:
    """A row of the README's table."""
    free, times, sentences = yards.working == "free", proof_times(runs), []
    if times:
        count = "All" if len(times) == len(runs) else len(times)
        sentences.append(f"{count} proved, in a median of {common.seconds_text(median(times))}")
    if saved := shares(run.under_greedy for run in runs):
        what = "minutes" if free else "wagons moved"
        sentences.append(f"{saved} fewer {what} than by the rule of thumb")
    if saved := shares(run.under_trips for run in runs):
        sentences.append(f"{saved} fewer minutes than by trips")
    if free and (gap := shares(run.gap for run in runs if run.result.status == "feasible")):
        sentences.append(f"The lower bound is {gap} below the plan")
    if unknown := sum(run.result.status == "unknown" for run in runs):
        sentences.append(f"No answer for {unknown}")
    title = f"{'Free working' if free else 'Trips'}: {yards.title} ({len(runs)})"
    return [title, ". ".join(sentences) or "Planned, with no proof"]


def details(yards: YardSet, runs: list[Measured]) -> list[object]:
    """A row of the table in docs/research/benchmarks.md."""
    times = proof_times(runs)
    return [
        *(yards.working, yards.title, len(runs), sum(run.result.cost is not None for run in runs)),
        len(times),
        *(common.seconds_text(of(times) if times else None) for of in (median, max)),
        shares(run.gap for run in runs) or "-",
        shares(run.under_greedy for run in runs) or "-",
        shares(run.under_trips for run in runs) or "-",
    ]


TABLES: dict[str, tuple[tuple[str, ...], Callable[[YardSet, list[Measured]], list]]] = {
    "README.md": (("Yards (how many)", "Result"), summary),
    "docs/research/benchmarks.md": (
        (
            *("Working", "Size", "Yards", "Planned", "Proved", "Median proof", "Slowest proof"),
            *("Gap", "Saved against `greedy`", "Saved against trips"),
        ),
        details,
    ),
}


def main() -> None:
    parser = common.arguments(__doc__)
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each run")
    seconds = parser.parse_args().time_limit
    logging.getLogger("planner").setLevel(logging.ERROR)
    print("Compiling or loading the search", file=sys.stderr)
    for working in ("trips", "free"):
        planner.solve(SETS[0].yards()[0], working=working, time_limit=1)
    planner.solve(planner.generate(wagons=20, timetable=True), time_limit=1)
    measured = []
    for yards in SETS:
        print(f"Measuring {yards.working}: {yards.title}", file=sys.stderr)
        measured.append([measure(yard, yards.working, seconds) for yard in yards.yards()])
    for page, (heading, row) in TABLES.items():
        print(f"<!-- From `make bench`, for {page} -->")
        print(
            f"Measured by `make bench` on generated yards, with {seconds:g} s and {WORKERS} workers"
            f" for each,\non {os.cpu_count()} {platform.machine()} cores under {platform.system()} "
            f"and Python {platform.python_version()}.\n"
        )
        common.print_table(heading, map(row, SETS, measured))
        print("<!-- End of `make bench` -->\n")


if __name__ == "__main__":
    main()
