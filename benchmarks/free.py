"""Runs the search of free working on each set of yards, against `greedy`, trips and the lists."""

from collections.abc import Sequence
from pathlib import Path
from statistics import mean, median

import planner
from benchmarks import common
from benchmarks.common import GIGABYTE
from benchmarks.free_models import read_listed
from planner.comparison import Row

RAS_WEIGHTS = {"visits": 60, "hauled": 2.3, "distance": 0.225}
RAS_BEST = {"11_wagons": 4124, "108_wagons": 27987, "100_wagons": 22844}
"""The best values known, in seconds by the competition's formula."""


class Bench:
    def __init__(self, free: Path) -> None:
        self.free, self.listed, self.targets = free, read_listed(free), common.Targets()

    def yards(self, *sets: str) -> dict[str, planner.Yard]:
        return {n: y for name in sets for n, y in common.read_set(self.free, name).items()}

    def run(self, yards: dict, seconds: float, backend: str = "search", **options) -> Sequence[Row]:
        options = {"working": "free", "time_limit": seconds, "workers": 2, **options}
        return self.targets.rows(planner.compare(yards, backend, **options))


def proofs(bench: Bench) -> None:
    tiny, puzzles = bench.yards("tiny"), bench.yards("inglenook")
    for yards, name, criterion, column in (
        (tiny, "tiny", "minutes", "minutes"),
        (tiny, "tiny", "visits", "fewest_visits"),
        (puzzles, "inglenook", "visits", "fewest_visits"),
    ):
        rows = bench.run(yards, 10, objective=criterion)
        right = sum(
            row.status == (listed := bench.listed[row.yard])["status"]
            and (not row.cost or getattr(row.cost, criterion) == float(listed[column]))
            for row in rows
        )
        times = [row.seconds for row in rows]
        bench.targets.require(
            right == len(rows) and median(times) < 0.2,
            f"{name}, {criterion}: {right} of {len(rows)} proved as listed; "
            f"median {common.seconds_text(median(times))}, "
            f"slowest {common.seconds_text(max(times))}, {max(r.peak_mib for r in rows):.0f} MiB",
        )


def minutes_by_trips(yard: planner.Yard) -> float | None:
    """Of the default plan of trips, counted as visits."""
    if yard.needs_free_working:
        return None
    visits = planner.replay(yard, planner.solve(yard, time_limit=10, workers=2).plan).visits
    return planner.replay(yard, planner.FreePlan(visits)).cost.minutes


def plans(bench: Bench) -> None:
    yards, require = bench.yards("article", "ordered", "shift", "large"), bench.targets.require
    rows, lines, savings = bench.run(yards, 10), [], {}
    for row in rows:
        yard, minutes = yards[row.yard], row.cost.minutes
        crew = planner.solve(yard, "greedy", working="free").cost.minutes
        others = float(bench.listed[row.yard]["minutes"] or 0), crew, minutes_by_trips(yard)
        savings[row.yard] = saved = [1 - minutes / other if other else None for other in others]
        lines.append(
            [
                *(row.yard.removesuffix(".json"), f"{minutes:,.1f}", f"{row.bound.minutes:,.0f}"),
                *("-" if share is None else f"{share:.1%}" for share in saved),
                *(common.seconds_text(row.first_plan_seconds), f"{row.peak_mib:.0f}"),
            ]
        )
    heading = ("Yard", "Minutes", "Bound", "Under listed", "greedy", "trips", "First plan", "MiB")
    common.print_table(heading, lines)
    under = [saved[0] for saved in savings.values() if saved[0] is not None]
    require(
        mean(under) >= 0.05 and min(under) >= -0.01,
        f"on average {mean(under):.1%} under the listed minutes, and at least {min(under):.1%}",
    )
    require(all(row.first_plan_seconds < 1 for row in rows), "a first plan within 1 s")
    require(all(row.peak_mib < GIGABYTE for row in rows), "under 1 GB")
    for kind, column, least, other in (("ordered", 2, 0.3, "trips"), ("shift", 1, 0.25, "greedy")):
        large = [saved[column] for name, saved in savings.items() if f"large/{kind}" in name]
        require(min(large) >= least, f"large, {kind}: at least {min(large):.1%} under {other}")


def totals(bench: Bench) -> None:
    """The minutes of the sets whose targets are not in minutes, where `greedy` has a plan too."""
    lines = []
    for name in ("tiny", "inglenook", "ras"):
        yards = bench.yards(name)
        crews = {n: planner.solve(y, "greedy", working="free").cost for n, y in yards.items()}
        rows = bench.run({n: y for n, y in yards.items() if crews[n]}, 10, objective="minutes")
        minutes = sum(row.cost.minutes for row in rows)
        lines.append(
            [
                *(name, f"{len(rows)} of {len(yards)}", f"{minutes:,.1f}"),
                f"{sum(row.bound.minutes for row in rows):,.1f}",
                f"{1 - minutes / sum(crews[row.yard].minutes for row in rows):.1%}",
                common.seconds_text(median(row.seconds for row in rows)),
                f"{max(row.peak_mib for row in rows):.0f}",
            ]
        )
    common.print_table(
        ("Set", "Yards", "Minutes", "Bound", "Under greedy", "Median time", "MiB"), lines
    )


def ras_seconds(yard: planner.Yard, plan: planner.FreePlan) -> float:
    """The competition's formula. Tracks are named by their numbers, and the lead is 0."""
    total, place, held = 0.0, 0, 0
    for visit in plan.visits:
        track, after = int(visit.to), held + len(visit.couple) - len(visit.uncouple)
        total += 0.225 * yard.station[visit.to].length + 60
        total += 1.15 * (held + after) + 1.08 * abs(track - place)
        place, held = track, after
    return total


def ras(bench: Bench) -> None:
    for name, yard in bench.yards("ras").items():
        result = planner.solve(yard, objective=RAS_WEIGHTS, time_limit=60, workers=2)
        seconds = ras_seconds(yard, result.plan)
        key = next(key for key in RAS_BEST if f"_{key}" in name)
        bench.targets.require(
            round(seconds) <= RAS_BEST[key] * (1 if key == "11_wagons" else 0.9),
            f"{name}: {seconds:,.0f} s in {result.cost.visits} visits, {result.status} in "
            f"{result.seconds:.1f} s; {1 - seconds / RAS_BEST[key]:.1%} under {RAS_BEST[key]:,}",
        )


def bounds(bench: Bench) -> None:
    yards = bench.yards("article")
    timed, counted = (bench.run(yards, 60, objective=name) for name in ("minutes", "visits"))
    gaps = [1 - row.bound.minutes / row.cost.minutes for row in timed]
    common.print_table(
        ("Yard", "Minutes", "Bound", "Gap", "MiB", "Visits", "Bound", "Time"),
        (
            [
                *(row.yard, f"{row.cost.minutes:.1f}", f"{row.bound.minutes:.1f}", f"{gap:.1%}"),
                *(f"{row.peak_mib:.0f}", fewest.cost.visits, fewest.bound.visits),
                common.seconds_text(fewest.seconds),
            ]
            for row, gap, fewest in zip(timed, gaps, counted, strict=True)
        ),
    )
    bench.targets.require(max(gaps) <= 0.25, f"every bound within 25%: {max(gaps):.1%} at worst")
    proved = sum(row.proved for row in counted)
    bench.targets.require(proved >= 3, f"the fewest visits proved on {proved} of {len(counted)}")


def growth(bench: Bench) -> None:
    names = ("ordered/w300-1.json", "shift/w400-1.json", "large/shift-w1000-1.json")
    yards = {name: planner.read_yard(bench.free / name) for name in names}
    runs = [bench.run(yards, 60, "greedy"), *(bench.run(yards, limit) for limit in (1, 10, 60))]
    common.print_table(
        ("Yard", "greedy", "1 s", "10 s", "60 s"),
        (
            [rows[0].yard, *(f"{r.cost.minutes:,.1f}" for r in rows)]
            for rows in zip(*runs, strict=True)
        ),
    )


def huge(bench: Bench) -> None:
    yards = {"huge": planner.generate(wagons=10_000, sidings=150, shift=True, max_pull=30)}
    (row,), (crew,) = bench.run(yards, 60), bench.run(yards, 60, "greedy")
    bench.targets.require(
        row.cost is not None and row.peak_mib < 2 * GIGABYTE,
        f"10,000 single wagons: {row.cost}, against {crew.cost} by greedy; "
        f"bound {row.bound.minutes:,.0f} min; a first plan in "
        f"{common.seconds_text(row.first_plan_seconds)}; {row.peak_mib:.0f} MiB",
    )


def tight_shifts(fill: float, pull: int) -> list[planner.Yard]:
    return [
        planner.generate(
            wagons=wagons,
            sidings=sidings,
            fill=fill,
            max_pull=pull,
            shift=True,
            shape=shape,
            seed=seed,
        )
        for wagons, sidings in ((100, 5), (200, 12), (400, 10))
        for shape in ("ladder", "fan", "random")
        for seed in range(2)
    ]


def has_plan(yard: planner.Yard, seconds: float) -> planner.Status:
    def stop(_: planner.Result) -> None:
        raise KeyboardInterrupt

    return planner.solve(yard, time_limit=seconds, workers=2, on_plan=stop).status


def tight(bench: Bench) -> None:
    lines, missed = [], 0
    for fill, pull in (
        (0.85, 30),
        (0.9, 20),
        (0.95, 30),
        (0.6, 5),
        (0.6, 10),
        (0.9, 10),
        (0.95, 5),
    ):
        yards = tight_shifts(fill, pull)
        hard = [yard for yard in yards if planner.solve(yard, "greedy").plan is None]
        found = [has_plan(yard, 2) for yard in hard]
        unsettled = [yard for yard, status in zip(hard, found, strict=True) if status == "unknown"]
        later = sum(has_plan(yard, 10) == "feasible" for yard in unsettled)
        counts = (len(yards), len(hard), found.count("feasible"), found.count("infeasible"))
        lines.append([f"{fill:.0%}", pull, *counts, later, len(unsettled) - later])
        missed += later
    heading = (
        "Fill",
        "Pull",
        "Yards",
        "greedy fails",
        "Planned",
        "Infeasible",
        "In 10 s",
        "Neither",
    )
    common.print_table(heading, lines)
    bench.targets.require(not missed, "a plan in 2 s wherever 10 s or greedy finds one")


PARTS = {part.__name__: part for part in (proofs, plans, totals, ras, bounds, growth, huge, tight)}


def main() -> None:
    parser = common.arguments(__doc__, "free")
    options, parts = common.parse_with_parts(parser, PARTS)
    bench = Bench(options.free)
    for part in parts:
        part(bench)
    bench.targets.finish()


if __name__ == "__main__":
    main()
