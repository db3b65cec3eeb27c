"""Runs `auto` on real layouts and on generated yards of 200 to 30,000 wagons."""

from statistics import mean

import planner
from benchmarks import common
from planner.comparison import Row

SETS = ("real", "medium", "tight", "large")
HEADING = (
    *("Yard", "Limit", "Status", "Cost", "Bound", "Listed"),
    *("First plan", "Time", "MiB", "Saving against greedy"),
)


class Runs:
    def __init__(self, targets: common.Targets, listed: dict[str, common.Listed]) -> None:
        self.lines: list[list[object]] = []
        self._targets, self._listed = targets, listed

    def make(self, name: str, yard: planner.Yard, limit: float) -> Row:
        runs = planner.compare({name: yard}, ["auto", "greedy"], time_limit=limit, workers=2)
        row, greedy = self._targets.rows(runs)
        listed = self._listed.get(name)
        self.lines.append(
            [
                *(name.removesuffix(".json"), f"{limit} s", row.status, common.cost_text(row.cost)),
                common.cost_text(None if row.proved else row.bound),
                common.cost_text(listed and listed.cost),
                *map(common.seconds_text, (row.first_plan_seconds, row.seconds)),
                *(f"{row.peak_mib or 0:.0f}", saving(row, greedy)),
            ]
        )
        return row


def saving(row: Row, greedy: Row) -> str:
    if row.cost is None or greedy.cost is None:
        return "no plan"
    pairs = zip(row.cost, greedy.cost, strict=True)
    return " / ".join(f"{1 - ours / theirs:.0%}" for ours, theirs in pairs)


def limit_for(yard: planner.Yard) -> int:
    return 30 if sum(cut.count for cut in yard.cuts.values()) >= 3000 else 10


def main() -> None:
    options, targets = common.arguments(__doc__, "yards").parse_args(), common.Targets()
    listed = common.read_listed(options.yards)
    yards = {n: y for name in SETS for n, y in common.read_set(options.yards, name).items()}
    runs = Runs(targets, listed)
    rows = {name: runs.make(name, yard, limit_for(yard)) for name, yard in yards.items()}
    medium = [name for name in yards if name.startswith("medium")]
    longer = [runs.make(name, yards[name], 60) for name in medium if not rows[name].proved]
    huge = planner.generate(wagons=30_000, cuts=7_500, targets=4_000, sidings=300)
    largest = runs.make("generated, 30,000 wagons", huge, 60)
    common.print_table(HEADING, runs.lines)

    for name, row in rows.items():
        if row.cost and listed[name].status == "optimal" and tuple(row.cost) < listed[name].cost:
            targets.require(False, f"no plan beats a listed optimum: {name}")
    targets.require(
        all(row.cost and tuple(row.cost) <= listed[name].cost for name, row in rows.items()),
        "every cost is at or better than the listed one",
    )
    targets.require(all(rows[n].proved for n in medium if "w200" in n), "200 wagons proved in 10 s")
    targets.require(all(row.proved for row in longer), "all medium yards proved in 60 s")
    large = [(row, listed[name].cost) for name, row in rows.items() if name.startswith("large")]
    fewer = mean(1 - row.cost.wagons / cost[1] for row, cost in large)
    targets.require(
        fewer >= 0.05 and all(row.cost.drops <= cost[0] for row, cost in large),
        f"large yards move {fewer:.1%} fewer wagons than listed, with no more drops",
    )
    targets.require(
        all(row.first_plan_seconds < 1 and row.peak_mib < 1e9 / 2**20 for row, _ in large),
        "large yards have a first plan within 1 s, under 1 GB",
    )
    targets.require(
        largest.cost is not None and largest.peak_mib < 2e9 / 2**20,
        "30,000 wagons have a plan within 60 s, under 2 GB",
    )
    targets.finish()


if __name__ == "__main__":
    main()
