"""Times the first plan of tight jobs that are known to have one, with one worker.

Seconds are those of the processor, so that a busy machine counts the same jobs as planned.
"""

import random
import statistics
import threading
import time
from pathlib import Path

import planner
from benchmarks import common
from benchmarks._backwards import FAMILIES, played_backwards
from planner.backends.search.compiling import load_kernels

CUTS = 15, 120
LEAST_SHARE = 0.995


def seconds_to_a_plan(yard: planner.Yard, limit: float) -> float | None:
    started, enough, found = time.process_time(), threading.Event(), list[float]()

    def note_plan(_: planner.Result) -> None:
        found.append(time.process_time() - started)
        enough.set()

    result = planner.solve(
        yard,
        working="free",
        workers=1,
        time_limit=None,
        cancel=enough,
        on_plan=note_plan,
        on_progress=lambda _: time.process_time() - started > limit and enough.set(),
    )
    assert result.status != "infeasible", "a job that has a plan was called infeasible"
    return found[0] if found and found[0] <= limit else None


def line(name: str, seconds: dict[str, float | None]) -> list[object]:
    planned = [own for own in seconds.values() if own is not None]
    times = (statistics.median(planned), max(planned)) if planned else (None, None)
    missed = ", ".join(job for job, own in seconds.items() if own is None)
    return [name, len(seconds), len(planned), *map(common.seconds_text, times), missed]


def main() -> None:
    parser = common.arguments(__doc__)
    parser.add_argument("--hard", type=Path, help="the free/hard folder of the benchmark data")
    parser.add_argument("--jobs", type=int, default=1000, help="played backwards, in all")
    parser.add_argument("--first-seed", type=int, default=2000)
    parser.add_argument("--time-limit", type=float, default=5)
    options, targets = parser.parse_args(), common.Targets()
    load_kernels("free")
    load_kernels("free.extended")
    limit, lines, everything = options.time_limit, [], list[float | None]()
    files = sorted(options.hard.glob("*.json")) if options.hard else []
    hard = {file.stem: seconds_to_a_plan(planner.read_yard(file), limit) for file in files}
    for family in FAMILIES:
        seconds = {}
        for seed in range(options.first_seed, options.first_seed + options.jobs // len(FAMILIES)):
            cuts = random.Random(f"{family} {seed}").randint(*CUTS)
            yard, _ = played_backwards(family, cuts, seed)
            seconds[f"seed {seed} with {cuts} cuts"] = seconds_to_a_plan(yard, limit)
        lines.append(line(family, seconds))
        everything += seconds.values()
    heading = ["Family", "Jobs", "Planned", "Median", "Slowest", "Missed"]
    common.print_table(heading, [*lines, line("free/hard", hard)] if hard else lines)
    if hard:
        targets.require(None not in hard.values(), f"each hard job is planned in {limit:g} s")
    planned = sum(own is not None for own in everything)
    targets.require(
        planned >= LEAST_SHARE * len(everything),
        f"{LEAST_SHARE:.1%} are planned in {limit:g} s: {planned} of {len(everything)}",
    )
    targets.finish()


if __name__ == "__main__":
    main()
