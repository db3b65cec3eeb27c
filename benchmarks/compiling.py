"""Times the command for each build of the search with an empty cache, and again with a full one."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import planner
from benchmarks import common

EXAMPLE = Path(__file__).parents[1] / "examples" / "steelworks.json"
LIMIT = ("--time-limit", "0.1")


def seconds_to_solve(cache: str, yard: Path, working: str) -> float:
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "planner", "solve", yard, "--working", working, *LIMIT],
        env={**os.environ, "NUMBA_CACHE_DIR": cache},
        check=True,
        capture_output=True,
    )
    return time.perf_counter() - started


def _generated(folder: str, build: str) -> Path:
    options = {"day": 1} if build == "a day" else {"timetable": True}
    planner.write_yard(planner.generate(wagons=30, **options), path := Path(folder, "a.json"))
    return path


def main() -> None:
    common.arguments(__doc__).parse_args()
    targets = common.Targets()
    for build, most in (("trips", 20), ("free", 24), ("stations and the clock", 60), ("a day", 60)):
        with tempfile.TemporaryDirectory() as cache:
            yard, working = (
                (EXAMPLE, build)
                if build in ("trips", "free")
                else (_generated(cache, build), "free")
            )
            cold, warm = (seconds_to_solve(cache, yard, working) for _ in range(2))
        targets.require(
            cold - warm <= most, f"{build}: the first run takes {cold:.1f} s, a later {warm:.1f} s"
        )
    targets.finish()


if __name__ == "__main__":
    main()
