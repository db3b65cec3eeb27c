"""Runs every backend on generated yards of the article's seven sizes."""

import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from statistics import median

import planner
from benchmarks import common
from planner.comparison import Row

BACKENDS = ("search", "cpsat", "minizinc", "mip", "greedy")
LIMIT = 60
PUBLISHED = {60: 5.2, 63: 8.1, 66: 4.6, 74: 9.32, 77: 2.44, 91: 10.04, 141: 755.5}
"""Seconds by wagons, from Table 3 of doi:10.17308/econ.2024.3/12280: other yards and hardware."""


def size(row: Row) -> tuple[int, ...]:
    """Wagons, cuts, targets and sidings, from a name such as w60-c23-t18-s5."""
    return tuple(map(int, re.findall(r"\d+", row.yard)))


def cell(row: Row) -> str:
    if row.proved:
        return common.seconds_text(row.seconds)
    return {"feasible": "a plan", "unknown": "no plan"}.get(row.status, row.status)


def print_sizes(rows: Sequence[Row]) -> None:
    lines = []
    for (wagons, cuts, targets, sidings), runs in groupby(sorted(rows, key=size), size):
        *exact, greedy = runs
        costs = map(common.cost_text, (exact[0].cost, greedy.cost))
        yard = f"{wagons} / {cuts} / {targets}"
        lines.append([yard, sidings, *map(cell, exact), f"{PUBLISHED[wagons]} s", *costs])
    heading = ["Wagons / cuts / targets", "Sidings", *BACKENDS[:-1], "Article", "Optimum", "greedy"]
    common.print_table(heading, lines)


def main() -> None:
    parser = common.arguments(__doc__, "yards")
    parser.add_argument("-o", "--output", type=Path, help="a CSV file of the runs, to resume from")
    options, targets = parser.parse_args(), common.Targets()
    yards, listed = common.read_set(options.yards, "article"), common.read_listed(options.yards)
    runs = planner.compare(yards, BACKENDS, time_limit=LIMIT, workers=2, output=options.output)
    print_sizes(targets.rows(runs))
    print(runs.summary(), end="\n\n")

    rows = {name: [row for row in runs.rows if row.backend == name] for name in BACKENDS}
    for name, least, most_median in (
        ("search", 21, 0.02),
        ("cpsat", 21, 5),
        ("minizinc", 7, LIMIT),
    ):
        proved = sum(common.proves(row, listed[row.yard]) for row in rows[name])
        middle = median(row.seconds or LIMIT for row in rows[name])
        targets.require(
            proved >= least and middle <= most_median and all(row.cost for row in rows[name]),
            f"{name} plans all and proves {proved}, median {common.seconds_text(middle)}",
        )
    targets.require(all(row.seconds < 1 for row in rows["search"]), "search takes under 1 s each")
    # A yard that mip refuses or fails on counts for neither.
    pairs = zip(rows["search"], rows["mip"], strict=True)
    timed = [(ours, theirs) for ours, theirs in pairs if theirs.seconds is not None]
    ours = sum(row.seconds for row, _ in timed)
    theirs = sum(row.seconds if row.proved else LIMIT for _, row in timed)
    targets.require(
        theirs >= 1000 * ours,
        f"search takes {ours:.3f} s and mip {theirs:.0f} s on {len(timed)} yards: "
        f"{theirs / ours:,.0f} times faster",
    )
    targets.finish()


if __name__ == "__main__":
    main()
