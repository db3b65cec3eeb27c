"""Finds the front of each yard of the article's sizes."""

import time

import planner
from benchmarks import common


def main() -> None:
    parser = common.arguments(__doc__, "yards")
    parser.add_argument("--time-limit", type=float, default=60)
    options, targets = parser.parse_args(), common.Targets()
    planner.solve(planner.generate())  # loads the compiled search
    lines, complete = [], 0
    for name, yard in common.read_set(options.yards, "article").items():
        started = time.perf_counter()
        front = planner.pareto_front(yard, time_limit=options.time_limit, workers=2)
        seconds = common.seconds_text(time.perf_counter() - started)
        proved = sum(result.status == "optimal" for result in front)
        lines.append(
            [name, "complete" if front.complete else "partial", len(front), proved, seconds]
        )
        complete += front.complete
    common.print_table(["Yard", "Front", "Costs", "Proved", "Time"], lines)
    targets.require(complete >= 14, f"{complete} of {len(lines)} fronts are complete")
    targets.finish()


if __name__ == "__main__":
    main()
