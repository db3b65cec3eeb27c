"""Runs `auto` on generated yards, 85 to 95% full, where `greedy` runs out of room."""

from collections import Counter
from itertools import product

import planner
from benchmarks import common

SIZES = (  # wagons, cuts, sidings, fill
    (200, 50, 8, 0.85),
    (300, 80, 14, 0.90),
    (400, 130, 20, 0.94),
    (1000, 250, 20, 0.95),
)
SHAPES = ("ladder", "fan", "random")


def main() -> None:
    parser = common.arguments(__doc__)
    parser.add_argument("--seeds", type=int, default=20, help="yards of each size and shape")
    parser.add_argument("--time-limit", type=float, default=2)
    options, targets = parser.parse_args(), common.Targets()
    lines, unanswered = [], 0
    for wagons, cuts, sidings, fill in SIZES:
        size = {"wagons": wagons, "cuts": cuts, "sidings": sidings, "fill": fill}
        yards = [
            planner.generate(**size, shape=shape, seed=1000 + seed)
            for seed, (shape, _) in enumerate(product(SHAPES, range(options.seeds)))
        ]
        stuck = {str(n): y for n, y in enumerate(yards) if planner.solve(y, "greedy").plan is None}
        runs = planner.compare(stuck, "auto", time_limit=options.time_limit, workers=2)
        rows = targets.rows(runs)
        answers = Counter("plan" if row.cost else row.status for row in rows)
        neither = len(rows) - answers["plan"] - answers["infeasible"]
        slowest = max((row.first_plan_seconds or row.seconds or 0) for row in rows)
        counts = (len(yards), len(stuck), answers["plan"], answers["infeasible"], neither)
        lines.append([wagons, sidings, f"{fill:.0%}", *counts, common.seconds_text(slowest)])
        unanswered += neither
    heading = ["Wagons", "Sidings", "Fill", "Yards", "greedy fails", "Planned", "Proved infeasible"]
    common.print_table([*heading, "Neither", "Slowest answer"], lines)
    targets.require(not unanswered, "every yard gets a plan, or a proof that it has none")
    targets.finish()


if __name__ == "__main__":
    main()
