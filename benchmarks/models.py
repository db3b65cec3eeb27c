"""CP-SAT and MiniZinc on any station and against the clock, and with `lns:` on real sizes."""

import csv
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import planner
from benchmarks import common
from planner.comparison import Row

BACKENDS = ("cpsat", "minizinc")
PROOFS = {
    "stations/tiny": {"cpsat": 50, "minizinc": 30},
    "shift/tiny": {"cpsat": 45, "minizinc": 25},
}
MEAN_SAVING = {"cpsat": 0.12, "minizinc": 0.06}
SETS = (*PROOFS, "free/article", "free/shift", "stations/mixed", "shift/day")
MOST_WAGONS = 400
MOST_MIB = 2 * 10**9 / 2**20


def read_listed(data: Path, name: str) -> dict[str, dict[str, str]]:
    """By yard, named as `common.read_set` names it. The sets of `free` share one list."""
    folder = "free" if name.startswith("free/") else name
    with (data / folder / "expected.csv").open(newline="") as file:
        return {f"{folder}/{row['file']}": row for row in csv.DictReader(file)}


def figures(cost: planner.FreeCost) -> tuple[float, ...]:
    """In the order of the default objective. With no clock, the finish is the minutes."""
    return tuple(round(value, 3) for value in (cost.late, cost.finish, cost.minutes))


def denies(row: Row, listed: dict[str, str]) -> bool:
    """Whether the run's bound is over the listed plan, or its plan under a listed optimum."""
    minutes = listed["minutes"]
    known = tuple(map(float, (listed.get("late", 0), listed.get("finish", minutes), minutes)))
    if not isinstance(row.bound, planner.FreeCost):
        return row.status != "refused"
    beats = isinstance(row.cost, planner.FreeCost) and figures(row.cost) < known
    return figures(row.bound) > known or (beats and listed["status"] == "optimal")


def show_progress(row: Row) -> None:
    seconds = common.seconds_text(row.seconds)
    print(row.yard, row.backend, row.status, row.cost or "-", seconds, sep="; ", file=sys.stderr)


class Bench:
    def __init__(self, data: Path, seconds: float, every: int, search: bool) -> None:
        self._data, self._seconds, self._every, self._search = data, seconds, every, search
        self.targets = common.Targets()

    def run(self, name: str, backends: Sequence[str]) -> dict[str, list[Row]]:
        """By backend: its runs on the set's yards that have a plan, held against the list."""
        listed = read_listed(self._data, name)
        yards = [
            (file, yard)
            for file, yard in common.read_set(self._data, name).items()
            if listed[file]["status"] != "infeasible"
            and sum(cut.count for cut in yard.cuts.values()) <= MOST_WAGONS
        ]
        chosen = dict(yards[:: self._every])
        rows = self.targets.rows(
            planner.compare(
                chosen, backends, working="free", time_limit=self._seconds, on_row=show_progress
            )
        )
        wrong = [f"{row.yard} ({row.backend})" for row in rows if denies(row, listed[row.yard])]
        for file, yard in chosen.items() if self._search else ():
            other = planner.solve(yard, "search", working="free", time_limit=2)
            runs = [(other.cost, other.bound), *((r.cost, r.bound) for r in rows if r.yard == file)]
            highest = max((other.objective.rank(bound) for _, bound in runs if bound), default=())
            if other.status == "infeasible" or any(
                other.objective.rank(cost) < highest for cost, _ in runs if cost
            ):
                wrong.append(f"{file} (against search)")
        self.targets.require(not wrong, f"{name}: conflicts: {', '.join(wrong) or 'none'}")
        return {backend: [row for row in rows if row.backend == backend] for backend in backends}

    def proofs(self, name: str, backends: Sequence[str]) -> None:
        for backend, rows in self.run(name, backends).items():
            proved, wanted = sum(row.proved for row in rows), PROOFS[name][backend]
            self.targets.require(
                proved >= wanted / self._every,
                f"{backend} proves {proved} of {len(rows)} in {name} (target {wanted} of 54)",
            )

    def savings(self, name: str, backends: Sequence[str]) -> None:
        runs = self.run(name, ["greedy", *(f"lns:{backend}" for backend in backends)])
        common.print_table(
            ("Yard", *runs),
            (
                (own[0].yard, *(row.cost or "-" for row in own))
                for own in zip(*runs.values(), strict=True)
            ),
        )
        for backend in backends:
            rows = runs[f"lns:{backend}"]
            pairs = [
                (own.cost, rule.cost)
                for own, rule in zip(rows, runs["greedy"], strict=True)
                if isinstance(own.cost, planner.FreeCost)
                and isinstance(rule.cost, planner.FreeCost)
            ]
            saving = fmean([1 - own.minutes / rule.minutes for own, rule in pairs] or [0])
            better = sum(figures(own) < figures(rule) for own, rule in pairs)
            peak = max(row.peak_mib or 0 for row in rows)
            met = better == len(rows) and peak < MOST_MIB
            self.targets.require(
                saving >= MEAN_SAVING[backend] if name == "free/article" else met,
                f"lns:{backend} beats greedy on {better} of {len(rows)} in {name}, "
                f"with a mean of {saving:.1%} fewer minutes; peak {peak:.0f} MiB",
            )


def main() -> None:
    parser = common.arguments(__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds free, stations and shift")
    parser.add_argument("--backends", nargs="+", choices=BACKENDS, default=BACKENDS)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--seconds", type=float, default=60, help="for each run")
    parser.add_argument("--every", type=int, default=1, help="take only every nth yard of a set")
    parser.add_argument("--no-search", action="store_true", help="check only against the lists")
    options = parser.parse_args()
    bench = Bench(options.data, options.seconds, options.every, not options.no_search)
    for name in options.sets:
        (bench.proofs if name in PROOFS else bench.savings)(name, options.backends)
    bench.targets.finish()


if __name__ == "__main__":
    main()
