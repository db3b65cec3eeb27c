"""Times the HTML report on the large generated stations."""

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


def main() -> None:
    options, targets = common.arguments(__doc__, "stations").parse_args(), common.Targets()
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        result, page = Path(folder, "result.json"), Path(folder, "report.html")
        for name, limit in SECONDS.items():
            path = options.stations / "large" / name
            planner.write_result(planner.solve(planner.read_yard(path), "greedy"), result)
            command = [sys.executable, "-c", TIMED, path, result, page]
            seconds = float(subprocess.run(command, capture_output=True, check=True).stdout)
            lines.append([name, common.seconds_text(seconds)])
            targets.require(seconds < limit, f"{name} is reported in under {limit} s")
    common.print_table(("Station", "Processor time"), lines)
    targets.finish()


if __name__ == "__main__":
    main()
