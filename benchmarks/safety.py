"""Dangerous goods and weight: the proofs of tiny yards, and the search on whole shifts."""

import logging
from pathlib import Path
from statistics import median

import planner
from benchmarks import common
from benchmarks.stations import Bench, expected, is_as_listed

PROOF_SECONDS = 60
SOLVABLE_TO_PROVE = {"safety": {"cpsat": 24, "minizinc": 18}, "day": {"cpsat": 36, "minizinc": 22}}


def _proofs(bench: Bench, data: str, backend: str, *, solvable_only: bool) -> tuple[int, int]:
    """How many are proved as listed, and of how many. Any other claim misses a target."""
    folder, proved, wrong, times = bench.data / data / "tiny", 0, [], []
    for line in expected(folder):
        if line["status"] == "optimal" or not solvable_only:
            yard = planner.read_yard(folder / line["file"])
            result = planner.solve(yard, backend, time_limit=PROOF_SECONDS, workers=2)
            proved += (is_right := is_as_listed(result, line))
            wrong += [line["file"]] * (result.status in ("optimal", "infeasible") and not is_right)
            times.append(result.seconds)
    bench.targets.require(
        not wrong,
        f"tiny, {backend}: no wrong proof {wrong or ''}; median "
        f"{common.seconds_text(median(times))}, slowest {common.seconds_text(max(times))}",
    )
    return proved, len(times)


def tiny(bench: Bench, data: str = "safety") -> None:
    proved, total = _proofs(bench, data, "search", solvable_only=False)
    bench.targets.require(proved == total, f"tiny, search: {proved} of {total} proved as listed")


def models(bench: Bench, data: str = "safety") -> None:
    for backend, least in SOLVABLE_TO_PROVE[data].items():
        proved, total = _proofs(bench, data, backend, solvable_only=True)
        bench.targets.require(
            proved >= least, f"tiny, {backend}: {proved} of {total} proved; the target is {least}"
        )


def shift(bench: Bench) -> None:
    found = bench.savings("safety/shift", "minutes")
    bench.require_savings("shift", found, 0.15, 0)
    yards = (planner.read_yard(bench.data / "safety/shift" / row.yard) for row, _ in found)
    planned = sum(planner.solve(yard, "greedy").plan is not None for yard in yards)
    bench.targets.require(planned == len(found), f"shift: greedy plans {planned} of {len(found)}")


def plain(bench: Bench) -> None:
    """Yards with no such rule. Under a work limit, two checkouts must print the same minutes."""
    lines = []
    for folder in ("free/shift", "stations/through", "shift/day"):
        for file in sorted((bench.data / folder).glob("*.json"))[:3]:
            result = planner.solve(
                planner.read_yard(file), working="free", work_limit=2, workers=1, time_limit=None
            )
            minutes = f"{result.cost.minutes:,.3f}" if result.cost else "-"
            lines.append([f"{folder}/{file.stem}", minutes, common.seconds_text(result.seconds)])
    common.print_table(
        ("Yard with no safety rule or event", "Minutes", "Time for the same work"), lines
    )


PARTS = {part.__name__: part for part in (tiny, models, shift, plain)}


def main() -> None:
    parser = common.arguments(__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds `safety` and the other sets")
    options, parts = common.parse_with_parts(parser, PARTS)
    # The tiny yards have classes that no rule names, on purpose.
    logging.getLogger("planner").setLevel(logging.ERROR)
    bench = Bench(options.data)
    for part in parts:
        part(bench)
    bench.targets.finish()


if __name__ == "__main__":
    main()
