"""Runs jobs at the stated limits, each in a process of its own, against the clock and memory."""

import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import psutil
from attrs import evolve

import planner
from benchmarks import common
from planner import Cut, OfKind, Track, Train, Yard
from planner.backends.search.compiling import load_kernels

GRACE_SECONDS, MOST_MEGABYTES = 0.7, 1000
Job = tuple[Yard, planner.FreePlan | planner.Plan | None]


def _fan(capacities: dict[str, int], stock: dict[str, list[Cut]], trains: list[Train]) -> Yard:
    tracks = [Track(name, 50, parent="entry", capacity=own) for name, own in capacities.items()]
    return Yard([Track("entry", 0), *tracks], "G", stock, trains)


def many_trains() -> Job:
    cuts = [Cut(f"c{n}", 1, kind="flat") for n in range(20_000)]
    trains = [Train(f"T{n}", [OfKind("flat", 1)]) for n in range(20_000)]
    return _fan({"G": 5, "A": 20_000, "B": 20_000}, {"A": cuts}, trains), None


def many_sidings() -> Job:
    capacities = dict.fromkeys(["G", *(f"S{n}" for n in range(9_990))], 5)
    return _fan(capacities, {"S7": [Cut("a", 1), Cut("b", 1)]}, [Train("T", ["b"])]), None


def long_ladder() -> Job:
    return planner.generate(wagons=2, cuts=2, sidings=4_999, fill=0.0002, shape="ladder"), None


def repeated_track() -> Job:
    train = Train("T", ["b"], track=["B"] * 2_000_000)
    return _fan(dict.fromkeys("GAB", 5), {"A": [Cut("a", 1), Cut("b", 1)]}, [train]), None


def misfit_start() -> Job:
    yard = planner.generate(wagons=2_000, cuts=2_000, sidings=30, shift=True, max_pull=30, seed=1)
    start = planner.solve(yard, "greedy", time_limit=None).plan
    return evolve(yard, stock={**yard.stock, "S1": yard.stock["S1"][::-1]}), start


JOBS = {
    "20,000 one-wagon trains by kind": many_trains,
    "Two wagons on 9,990 like sidings": many_sidings,
    "Two wagons on a ladder of 4,999 sidings": long_ladder,
    "One track listed 2,000,000 times": repeated_track,
    "A start that no longer fits 2,000 cuts": misfit_start,
}


def run(name: str, limit: float) -> tuple[str, float, float]:
    """The status, the seconds, and the peak of memory in megabytes."""
    yard, start = JOBS[name]()
    load_kernels("free")
    started = time.perf_counter()
    result = planner.solve(yard, working="free", time_limit=limit, start=start)
    return str(result.status), time.perf_counter() - started, _peak_bytes() / 10**6


def _peak_bytes() -> int:
    if sys.platform == "win32":
        return int(psutil.Process().memory_info().peak_wset)
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def main() -> None:
    parser = common.arguments(__doc__)
    parser.add_argument("--time-limit", type=float, default=1)
    limit, targets, ends = parser.parse_args().time_limit, common.Targets(), {}
    for name in JOBS:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            ends[name] = pool.submit(run, name, limit).result()
    lines = (
        [name, status, common.seconds_text(seconds), f"{megabytes:.0f} MB"]
        for name, (status, seconds, megabytes) in ends.items()
    )
    common.print_table(["Job", "Status", "Time", "Memory"], lines)
    _, seconds, megabytes = zip(*ends.values(), strict=True)
    targets.require(
        max(seconds) <= limit + GRACE_SECONDS, f"each ends within {GRACE_SECONDS} s of its limit"
    )
    targets.require(max(megabytes) < MOST_MEGABYTES, "each takes under 1 GB")
    targets.finish()


if __name__ == "__main__":
    main()
