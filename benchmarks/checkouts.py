"""Compares the search of this checkout with that of another, taking turns on generated yards.

With one worker and a seed the search repeats itself. So two checkouts with the same algorithm do
the same work to reach a proof, or a given plan, and their times compare their speeds.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import geometric_mean, median

import planner
from benchmarks import common
from benchmarks.headline import shift, sized

HERE = Path(__file__).resolve().parents[1]
PROOF_LIMIT = 60
TOLERANCE = {"time": 0.05, "cost": 0.01}
"""The least loss that counts, as a share, even where all the runs of one checkout agree."""

PROVED = (
    *(("trips", sized(300, 90, 50, 14, seed=seed)) for seed in range(3)),
    *(("free", sized(36, 12, 8, 4, max_pull=30, seed=seed)) for seed in range(3)),
)
TIMED = (
    ("trips", sized(1000, 280, 150, 30)),
    ("free", sized(300, 90, 50, 14, max_pull=30)),
    ("free", shift(400, 16)),
)

Runs = tuple[list[dict], list[dict]]
"""The results of this checkout, and of the other."""


@contextmanager
def solver(checkout: Path) -> Iterator[subprocess.Popen]:
    with subprocess.Popen(
        [sys.executable, "-P", HERE / "benchmarks" / "_solver.py"],
        env={**os.environ, "PYTHONPATH": str(checkout)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as child:
        if Path(answer(child)) != checkout / "planner" / "__init__.py":
            sys.exit(f"{checkout} is not a checkout of the planner")
        for working in ("trips", "free"):
            solve(child, planner.generate(wagons=12), working, 1)
        yield child


def answer(child: subprocess.Popen) -> dict:
    if not (line := child.stdout.readline()):
        sys.exit("a checkout has failed; its error is above")
    return json.loads(line)


def solve(child: subprocess.Popen, yard: planner.Yard, working: str, seconds: float) -> dict:
    job = {"yard": planner.yard_to_dict(yard), "working": working, "seconds": seconds}
    print(json.dumps(job), file=child.stdin, flush=True)
    return answer(child)


def take_turns(children: tuple, rounds: int, options: dict, working: str, seconds: float) -> Runs:
    """The checkouts take turns at going first, so that a drift in the machine's speed hits both."""
    yard, runs = planner.generate(**options), ([], [])
    for number in range(rounds):
        for side in (1, 0) if number % 2 else (0, 1):
            runs[side].append(solve(children[side], yard, working, seconds))
    return runs


def times_to_shared_plan(runs: Runs) -> list[list[float]] | None:
    """When each run found the last cost that all of them found."""
    found = [[{tuple(cost): at for at, cost in run["plans"]} for run in side] for side in runs]
    shared = [cost for cost in found[0][0] if all(cost in run for side in found for run in side)]
    return [[run[shared[-1]] for run in side] for side in found] if shared else None


class Table:
    def __init__(self) -> None:
        self.lines: list[list[str]] = []
        self.worse: list[str] = []
        self.time_ratios: list[float] = []

    def add(self, yard: str, measure: str, kind: str, ours: list, theirs: list) -> None:
        """Less is better. A loss counts only if every run here is worse than every run there."""
        ratio = median(ours) / median(theirs)
        if min(ours) > max(theirs) and ratio > 1 + TOLERANCE[kind]:
            self.worse.append(f"{yard}, {measure}")
        if kind == "time":
            self.time_ratios.append(ratio)
        digits = 3 if kind == "time" else 1
        cells = (
            f"{median(side):,.{digits}f} ({min(side):,.{digits}f} to {max(side):,.{digits}f})"
            for side in (ours, theirs)
        )
        self.lines.append([yard, measure, *cells, f"{ratio:.3f}"])


def name(working: str, options: dict) -> str:
    job = " in a shift" if options.get("shift") else ""
    return f"{working}: {options['wagons']:,} wagons{job}, seed {options.get('seed', 0)}"


def main() -> None:
    parser = common.arguments(__doc__)
    parser.add_argument("other", type=Path, help="the root of the other checkout")
    parser.add_argument("--rounds", type=int, default=5, help="runs of each checkout on each yard")
    parser.add_argument("--time-limit", type=float, default=5, help="seconds for a large yard")
    given, targets, table = parser.parse_args(), common.Targets(), Table()
    with solver(HERE) as ours, solver(given.other.resolve()) as theirs:
        for working, options in PROVED:
            yard = name(working, options)
            runs = take_turns((ours, theirs), given.rounds, options, working, PROOF_LIMIT)
            both = [*runs[0], *runs[1]]
            proved = all(run["status"] == "optimal" for run in both)
            plans = {json.dumps(run.get("trips") or run.get("visits")) for run in both}
            targets.require(proved and len(plans) == 1, f"{yard}: every run proves the same plan")
            table.add(yard, "seconds to proof", "time", *([r["seconds"] for r in s] for s in runs))
        for working, options in TIMED:
            yard, criterion = name(working, options), "minutes" if working == "free" else "wagons"
            runs = take_turns((ours, theirs), given.rounds, options, working, given.time_limit)
            if not all(run["cost"] for side in runs for run in side):
                targets.require(False, f"{yard}: every run finds a plan")
                continue
            costs = ([run["cost"][criterion] for run in side] for side in runs)
            table.add(yard, f"{criterion} after {given.time_limit:g} s", "cost", *costs)
            if times := times_to_shared_plan(runs):
                table.add(yard, "seconds to the same plan", "time", *times)
    print()
    common.print_table(("Yard", "Measure", "This checkout", "The other", "Ratio"), table.lines)
    print(f"The geometric mean of the ratios of times is {geometric_mean(table.time_ratios):.3f}.")
    targets.require(not table.worse, "; ".join(["no loss beyond the noise", *table.worse]))
    targets.finish()


if __name__ == "__main__":
    main()
