"""Free working on CP-SAT and MiniZinc: proofs of tiny yards, and how far each gets beyond."""

import csv
from collections.abc import Sequence
from pathlib import Path

import planner
from benchmarks import common
from planner.comparison import Row

BACKENDS = ("cpsat", "minizinc")
SETS = ("tiny", "inglenook", "article")
TINY_TARGETS = (("cpsat", "visits", 51), ("cpsat", "minutes", 45), ("minizinc", "visits", 34))


def read_listed(free: Path) -> dict[str, dict[str, str]]:
    with (free / "expected.csv").open(newline="") as file:
        listed = {row["file"]: row for row in csv.DictReader(file)}
    with (free / "inglenook" / "optima.csv").open(newline="") as file:
        puzzles = {f"inglenook/{row['file']}": row for row in csv.DictReader(file)}
    return listed | {name: row | {"status": "optimal"} for name, row in puzzles.items()}


class Bench:
    def __init__(self, free: Path, targets: common.Targets) -> None:
        self._free, self._targets, self._listed = free, targets, read_listed(free)

    def known(self, row: Row) -> float:
        column = "fewest_visits" if row.objective == "visits" else "minutes"
        return float(self._listed[row.yard][column])

    def run(self, name: str, backend: str, criterion: str, seconds: float) -> Sequence[Row]:
        """On the set's yards that have a plan. Each claim is held against `search` and the list."""
        yards = {
            file: yard
            for file, yard in common.read_set(self._free, name).items()
            if self._listed[file]["status"] != "infeasible"
        }
        options = {"working": "free", "objective": criterion, "workers": 1}
        rows = planner.compare(yards, backend, time_limit=seconds, **options).rows
        wrong = []
        for row in rows:
            other = planner.solve(yards[row.yard], "search", time_limit=2, **options)
            exact = self._listed[row.yard]["status"] == "optimal"
            bounds = [value(row.bound, row), value(other.bound, row), exact and self.known(row)]
            plans = [value(cost, row) for cost in (row.cost, other.cost) if cost]
            sound = row.status in ("optimal", "feasible", "unknown", "refused")
            if not sound or max(bounds) > min(*plans, self.known(row), float("inf")):
                wrong.append(f"{row.yard} ({row.status})")
        self._targets.require(
            not wrong, f"{backend} on {name}, {criterion}: conflicts: {', '.join(wrong) or 'none'}"
        )
        return rows


def value(cost: planner.FreeCost | None, row: Row) -> float:
    return getattr(cost, row.objective, 0)


def tiny(bench: Bench, backends: Sequence[str], targets: common.Targets) -> None:
    for backend, criterion, wanted in TINY_TARGETS:
        if backend in backends:
            rows = bench.run("tiny", backend, criterion, 60)
            times = sorted(row.seconds for row in rows if row.status == "optimal")
            middle, slowest = (times[len(times) // 2], times[-1]) if times else (None, None)
            targets.require(
                len(times) >= wanted,
                f"{backend} proves the least {criterion} on {len(times)} of {len(rows)} tiny yards "
                f"(target {wanted}); median {common.seconds_text(middle)}, "
                f"slowest {common.seconds_text(slowest)}",
            )


def reach(bench: Bench, name: str, backend: str, seconds: float) -> None:
    rows = bench.run(name, backend, "visits" if name == "inglenook" else "minutes", seconds)
    common.print_table(
        ("Yard", "Backend", "Status", "Plan", "Bound", "Listed", "Time", "MiB"),
        (
            (
                *(row.yard, backend, row.status),
                *(f"{value(cost, row):g}" if cost else "-" for cost in (row.cost, row.bound)),
                *(f"{bench.known(row):g}", common.seconds_text(row.seconds)),
                f"{row.peak_mib or 0:.0f}",
            )
            for row in rows
        ),
    )


def main() -> None:
    parser = common.arguments(__doc__, "free")
    parser.add_argument("--backends", nargs="+", choices=BACKENDS, default=BACKENDS)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--seconds", type=float, default=10, help="for each yard that is not tiny")
    options, targets = parser.parse_args(), common.Targets()
    bench = Bench(options.free, targets)
    for name in options.sets:
        if name == "tiny":
            tiny(bench, options.backends, targets)
        else:
            for backend in options.backends:
                reach(bench, name, backend, options.seconds)
    targets.finish()


if __name__ == "__main__":
    main()
