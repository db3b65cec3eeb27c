"""Checks the exact backends against the known optima and fronts."""

import json
from itertools import permutations
from pathlib import Path

import planner
from benchmarks import common

CRITERIA = ("drops", "wagons", "distance")
OBJECTIVES = [
    *permutations(CRITERIA),
    {"drops": 300, "distance": 1},
    {"drops": 2.5, "wagons": 1, "distance": 0.01},
]
SETS = {
    "search": ("small", "article", "real"),
    "cpsat": ("small",),
    "minizinc": ("small",),
    "mip": ("small",),
}


def check_optima(yards: Path, backend: str, jobs: int, targets: common.Targets) -> None:
    listed = common.read_listed(yards)
    for name in SETS[backend]:
        runs = planner.compare(common.read_set(yards, name), backend, time_limit=60, jobs=jobs)
        taken = [row for row in targets.rows(runs) if backend != "mip" or row.status != "refused"]
        proved = sum(common.proves(row, listed[row.yard]) for row in taken)
        slowest = common.seconds_text(max(row.seconds or 0 for row in taken))
        targets.require(
            proved == len(taken),
            f"{backend} proves {proved} of the {len(taken)} {name} yards that it takes, "
            f"the slowest in {slowest}",
        )


def check_fronts(yards: Path, backend: str, targets: common.Targets) -> None:
    """A front fixes the optimum under any objective. Nothing is timed, so one process serves."""
    fronts = json.loads((yards / "fronts.json").read_text())
    optima = whole = 0
    for name, yard in common.read_set(yards, "small").items():
        costs = [planner.Cost(*cost) for cost in fronts[name]]
        for objective in map(planner.Objective.of, OBJECTIVES):
            result = planner.solve(yard, backend, objective=objective)
            best = min(map(objective.rank, costs), default=None)
            proved = result.status in ("optimal", "infeasible")
            optima += proved and (result.cost and objective.rank(result.cost)) == best
        front = planner.pareto_front(yard, backend)
        whole += front.complete and [result.cost for result in front] == sorted(costs, key=tuple)
    total = len(fronts) * len(OBJECTIVES)
    targets.require(optima == total, f"{backend} proves {optima} of {total} orders and weights")
    targets.require(whole == len(fronts), f"{backend} finds {whole} of {len(fronts)} fronts")


def main() -> None:
    parser = common.arguments(__doc__, "yards")
    parser.add_argument("--backends", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    options, targets = parser.parse_args(), common.Targets()
    for backend in options.backends:
        check_optima(options.yards, backend, options.jobs, targets)
        if backend in ("search", "cpsat"):
            check_fronts(options.yards, backend, targets)
    targets.finish()


if __name__ == "__main__":
    main()
