"""A whole day: the proofs of tiny ones, the search on plants, replanning, and a week."""

import logging
from pathlib import Path
from statistics import mean

from attrs import evolve

import planner
from benchmarks import common, safety
from benchmarks.common import GIGABYTE
from benchmarks.stations import Bench, expected
from planner.solving.replanning.lines import kept_lines

DELAY = 40
WEEK = {"day": 84, "wagons": 3000}
KINDS_OF_WEEK = (("through", 0), ("ladder", 1), ("mixed", 9))
"""Shapes and seeds: two plants with operations, and a junction."""


def tiny(bench: Bench) -> None:
    safety.tiny(bench, "day")


def models(bench: Bench) -> None:
    safety.models(bench, "day")


def plants(bench: Bench) -> None:
    runs, savings, lines = bench.run("day/plants", 30), [], []
    for row, listed in runs:
        rule = planner.solve(planner.read_yard(bench.data / "day/plants" / row.yard), "greedy").cost
        savings.append(1 - row.cost.minutes / float(listed["minutes"]))
        lines.append(
            [
                *(Path(row.yard).stem, f"{row.cost.late:g}", f"{row.cost.minutes:,.1f}"),
                *(f"{row.bound.minutes:,.0f}", f"{savings[-1]:.1%}"),
                f"{rule.minutes:,.0f} ({rule.late:,.0f} late)" if rule else "-",
                *(common.seconds_text(row.first_plan_seconds), f"{row.peak_mib:.0f}"),
            ]
        )
    heading = "Late", "Minutes", "Bound", "Against listed", "`greedy`", "First plan", "MiB"
    common.print_table(("Day", *heading), lines)
    require = bench.targets.require
    require(not any(row.cost.late for row, _ in runs), "plants: never late")
    require(
        mean(savings) >= 0.12, f"plants: on average {mean(savings):.1%} under; the target is 12%"
    )
    require(min(savings) >= 0, f"plants: none over; the least saving is {min(savings):.1%}")
    require(
        all(row.first_plan_seconds < 2 and row.peak_mib < GIGABYTE for row, _ in runs),
        "plants: a first plan within 2 s, and under 1 GB",
    )


def replanning(bench: Bench) -> None:
    """From halfway through a plan of 5 s, the next train comes late. `greedy` only mends."""
    lines, is_met = [], True
    for line in expected(folder := bench.data / "day/plants"):
        yard = planner.read_yard(folder / line["file"])
        old = planner.solve(yard, time_limit=5, workers=2)
        made = len(old.plan.visits) // 2
        while not (later := planner.advance(yard, old, made)).arrivals:
            made -= 1
        first, *others = sorted(later.arrivals, key=lambda own: own.at)
        later = evolve(later, arrivals=[evolve(first, at=first.at + DELAY), *others])
        mended = planner.solve(later, "greedy", start=old.plan, time_limit=10)
        new, kept = (
            planner.solve(later, start=old.plan, keep=keep, time_limit=10, workers=2)
            for keep in (False, True)
        )
        rest = old.plan.visits[made:]
        is_met &= all(r.cost.late <= mended.cost.late and r.seconds < 10.5 for r in (new, kept))
        lines.append(
            [
                Path(line["file"]).stem,
                *(f"{own.cost.late:.0f} / {own.cost.minutes:.0f}" for own in (mended, new, kept)),
                f"{len(kept_lines(later, rest, kept.plan.visits))} of {len(rest)}",
            ]
        )
    heading = "Mended: late / minutes", "Replanned", "With `keep`", "Lines kept"
    common.print_table(("Day", *heading), lines)
    bench.targets.require(is_met, "replanning: a plan in 10 s, no later than the old one mended")


def week(bench: Bench) -> None:
    lines, is_met = [], True
    for shape, seed in KINDS_OF_WEEK:
        for share in (4, 1) if shape != "through" else (4, 2, 1):
            size = {name: count // share for name, count in WEEK.items()}
            yard = planner.generate(shape=shape, seed=seed, **size)
            [row], rule = bench.solve({shape: yard}, 60 / share), planner.solve(yard, "greedy").cost
            is_met &= row.cost is not None and row.seconds < 61 and row.peak_mib < 2 * GIGABYTE
            lines.append(
                [
                    *(f"{shape}, {size['day']} trains", f"{60 / share:g} s"),
                    *(f"{own.late:,.0f} / {own.minutes:,.0f}" for own in (row.cost, rule)),
                    *(common.seconds_text(row.first_plan_seconds), f"{row.peak_mib:.0f}"),
                ]
            )
    common.print_table(
        ("Generated", "Limit", "Late / minutes", "`greedy`", "First plan", "MiB"), lines
    )
    bench.targets.require(is_met, "week: a plan in 60 s, and under 2 GB")


PARTS = {part.__name__: part for part in (tiny, models, plants, replanning, week, safety.plain)}


def main() -> None:
    parser = common.arguments(__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds `day` and the other sets")
    options, parts = common.parse_with_parts(parser, PARTS)
    # The tiny days have classes that no rule names, on purpose.
    logging.getLogger("planner").setLevel(logging.ERROR)
    bench = Bench(options.data)
    for part in parts:
        part(bench)
    bench.targets.finish()


if __name__ == "__main__":
    main()
