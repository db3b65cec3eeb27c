"""Times the HTML report on the large generated stations, and the chart of the largest day."""

import subprocess
import sys
import tempfile
from pathlib import Path

import planner
from benchmarks import common

SECONDS = {"1002-tracks.json": 3, "3003-tracks.json": 10}
# A process of its own, as a layout is kept once it is worked out.
TIMED = """
import sys, time, planner
yard, result = planner.read_yard(sys.argv[1]), planner.read_result(sys.argv[2])
write, start = planner.write_report, time.process_time()
write(yard, result, sys.argv[3])
print(time.process_time() - start)
"""
DAY, DAY_SECONDS = "works-6x54.json", 1
# It includes the replay of the plan, and the loading of the code that draws.
CHARTED = """
import json, sys, time, planner
yard, listed = planner.read_yard(sys.argv[1]), json.load(open(sys.argv[2], encoding="utf-8"))
plan = planner.FreePlan(
    [planner.Visit(**own) for own in listed["visits"]],
    [planner.Event(**own) for own in listed["events"]],
)
start = time.process_time()
planner.draw(yard, plan, chart=True)
print(time.process_time() - start)
"""


def timed(script: str, *paths: Path) -> float:
    command = [sys.executable, "-c", script, *map(str, paths)]
    return float(subprocess.run(command, capture_output=True, check=True).stdout)


def main() -> None:
    options, targets = common.arguments(__doc__, "stations", "day").parse_args(), common.Targets()
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        result, page = Path(folder, "result.json"), Path(folder, "report.html")
        for name, limit in SECONDS.items():
            path = options.stations / "large" / name
            planner.write_result(planner.solve(planner.read_yard(path), "greedy"), result)
            seconds = timed(TIMED, path, result, page)
            lines.append([name, common.seconds_text(seconds)])
            targets.require(seconds < limit, f"{name} is reported in under {limit} s")
    seconds = timed(CHARTED, options.day / "plants" / DAY, options.day / "plants" / "plans" / DAY)
    lines.append([f"{DAY}, the day's chart", common.seconds_text(seconds)])
    targets.require(seconds < DAY_SECONDS, f"the chart of {DAY} is drawn in under {DAY_SECONDS} s")
    common.print_table(("Station", "Processor time"), lines)
    targets.finish()


if __name__ == "__main__":
    main()
