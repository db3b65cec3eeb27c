"""The search on stations that are not trees, and on shifts against the clock."""

import csv
from collections.abc import Sequence
from pathlib import Path
from statistics import mean, median

import planner
from benchmarks import common
from benchmarks.common import GIGABYTE
from planner.comparison import Row, compare

TIME_LIMIT = 10


def expected(folder: Path) -> list[dict[str, str]]:
    with (folder / "expected.csv").open(newline="") as file:
        return list(csv.DictReader(file))


class Bench:
    def __init__(self, data: Path) -> None:
        self.data, self.targets = data, common.Targets()

    def run(self, folder: str, seconds: float) -> list[tuple[Row, dict[str, str]]]:
        """Each yard's row, with its line of `expected.csv`."""
        listed = {line["file"]: line for line in expected(self.data / folder)}
        yards = {name: planner.read_yard(self.data / folder / name) for name in sorted(listed)}
        return [(row, listed[row.yard]) for row in self.solve(yards, seconds)]

    def solve(
        self, yards: dict[str, planner.Yard], seconds: float, seeds: Sequence[int] = (0,)
    ) -> tuple[Row, ...]:
        runs = compare(yards, ["search"], time_limit=seconds, workers=2, seeds=seeds)
        return self.targets.rows(runs)

    def savings(self, folder: str, criterion: str) -> list[tuple[Row, float]]:
        """Prints a set's table. Returns each row with the share that it is under the listed."""
        found, lines = [], []
        for row, listed in self.run(folder, TIME_LIMIT):
            yard = planner.read_yard(self.data / folder / row.yard)
            crew, value = planner.solve(yard, "greedy").cost, getattr(row.cost, criterion)
            found.append((row, saving := 1 - value / float(listed[criterion])))
            lines.append(
                [
                    f"{Path(folder).name}/{row.yard.removesuffix('.json')}",
                    *(f"{value:,.1f}", f"{getattr(row.bound, criterion):,.0f}", f"{saving:.1%}"),
                    f"{1 - value / getattr(crew, criterion):.1%}" if crew else "-",
                    *(common.seconds_text(row.first_plan_seconds), f"{row.peak_mib:.0f}"),
                ]
            )
        heading = "Bound", "Against listed", "Against `greedy`", "First plan", "MiB"
        common.print_table(("Yard", criterion.capitalize(), *heading), lines)
        return found

    def require_savings(self, name: str, found: list, on_average: float, least: float) -> None:
        savings = [saving for _, saving in found]
        self.targets.require(
            mean(savings) >= on_average,
            f"{name}: on average {mean(savings):.1%} under; the target is {on_average:.0%}",
        )
        self.targets.require(
            min(savings) >= least, f"{name}: at least {min(savings):.1%}; the target is {least:.0%}"
        )
        self.targets.require(
            all(row.first_plan_seconds < 1 and row.peak_mib < GIGABYTE for row, _ in found),
            f"{name}: a first plan within 1 s, and under 1 GB",
        )


def is_as_listed(result: planner.Result, listed: dict[str, str]) -> bool:
    criteria = {"late", "finish", "minutes"} & listed.keys() if result.cost else ()
    return result.status == listed["status"] and all(
        getattr(result.cost, name) == float(listed[name]) for name in criteria
    )


def tiny(bench: Bench) -> None:
    for folder in (bench.data / "stations" / "tiny", bench.data / "shift" / "tiny"):
        listed = expected(folder)
        results = [planner.solve(planner.read_yard(folder / line["file"])) for line in listed]
        right, times = sum(map(is_as_listed, results, listed)), [r.seconds for r in results]
        bench.targets.require(
            right == len(listed),
            f"{folder.parent.name}/tiny: {right} of {len(listed)} proved as listed; "
            f"median {common.seconds_text(median(times))}, "
            f"slowest {common.seconds_text(max(times))}",
        )


def maps(bench: Bench) -> None:
    found = bench.savings("stations/map", "minutes")
    bench.require_savings("map", found, 0, -0.05)
    yards = (planner.read_yard(bench.data / "stations" / "map" / row.yard) for row, _ in found)
    planned = sum(planner.solve(yard, "greedy").plan is not None for yard in yards)
    bench.targets.require(planned == len(found), f"map: greedy plans {planned} of {len(found)}")


def through(bench: Bench) -> None:
    bench.require_savings("through", bench.savings("stations/through", "minutes"), 0.03, 0)


def mixed(bench: Bench) -> None:
    found = bench.savings("stations/mixed", "minutes") + bench.savings("stations/real", "minutes")
    bench.require_savings("mixed and real", found, 0.05, -0.01)


def day(bench: Bench) -> None:
    found = bench.savings("shift/day", "finish")
    yards = {row.yard: planner.read_yard(bench.data / "shift/day" / row.yard) for row, _ in found}
    rows = [*(row for row, _ in found), *bench.solve(yards, TIME_LIMIT, seeds=range(1, 5))]
    late = {f"{row.yard}, seed {row.seed}": row.cost.late for row in rows if row.cost.late}
    bench.targets.require(
        not late, f"day, five seeds: {len(late)} of {len(rows)} are late {late or ''}"
    )
    bench.require_savings("day", found, 0.07, 0)


def large(bench: Bench) -> None:
    grids = {
        file.name: planner.read_yard(file) for file in (bench.data / "stations/large").iterdir()
    }
    for row in bench.solve(grids, 2):
        bench.targets.require(
            row.cost is not None and row.seconds < 5 and row.peak_mib < GIGABYTE,
            f"{row.yard}, limit 2 s: {row.status} in {row.seconds:.1f} s; {row.peak_mib:.0f} MiB",
        )
    yards = {
        shape: planner.generate(shape=shape, sidings=300, wagons=3000, shift=True, max_pull=30)
        for shape in ("mixed", "network")
    }
    for row in bench.solve(yards, TIME_LIMIT):
        bench.targets.require(
            row.cost is not None and row.peak_mib < GIGABYTE,
            f"300 sidings, {row.yard}: routes and a first plan in "
            f"{common.seconds_text(row.first_plan_seconds)}; {row.peak_mib:.0f} MiB",
        )


PARTS = {part.__name__: part for part in (tiny, maps, through, mixed, day, large)}


def main() -> None:
    parser = common.arguments(__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds `stations` and `shift`")
    options, parts = common.parse_with_parts(parser, PARTS)
    bench = Bench(options.data)
    for part in parts:
        part(bench)
    bench.targets.finish()


if __name__ == "__main__":
    main()
