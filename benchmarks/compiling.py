"""Times the command for each way of working with an empty cache, and again with a full one."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import common

EXAMPLE = Path(__file__).parents[1] / "examples" / "steelworks.json"
LIMIT = ("--time-limit", "0.1")


def seconds_to_solve(cache: str, working: str) -> float:
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "planner", "solve", EXAMPLE, "--working", working, *LIMIT],
        env={**os.environ, "NUMBA_CACHE_DIR": cache},
        check=True,
        capture_output=True,
    )
    return time.perf_counter() - started


def main() -> None:
    common.arguments(__doc__).parse_args()
    targets = common.Targets()
    for working in ("trips", "free"):
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = seconds_to_solve(cache, working), seconds_to_solve(cache, working)
        targets.require(
            cold - warm <= 20, f"{working}: the first run takes {cold:.1f} s, a later {warm:.1f} s"
        )
    targets.finish()


if __name__ == "__main__":
    main()
