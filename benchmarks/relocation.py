"""Runs `search` on the Caserta-Voß instances of the restricted block relocation problem."""

import csv
import subprocess
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import planner
from benchmarks import common

LIMIT = 10
TO_PROVE = ("3-5", "3-8", "4-5", "4-7", "5-5", "5-7")


def peer_seconds(binary: Path, instance: Path, height: int) -> float:
    """The wall time of rcrp-idbb, which reads the height between the two numbers of line 1."""
    first, rest = instance.read_text().split("\n", 1)
    stacks, blocks = first.split()
    with tempfile.TemporaryDirectory() as folder:
        converted = Path(folder) / "instance.txt"
        converted.write_text(f"{stacks} {height} {blocks}\n{rest}")
        started = time.perf_counter()
        subprocess.run([binary, "-i", converted, "-t", str(LIMIT)], check=True, capture_output=True)
        return time.perf_counter() - started


def main() -> None:
    parser = common.arguments(__doc__, "relocation")
    parser.add_argument("--peer", type=Path, help="a binary of jinboszu/rcrp-idbb, to time too")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--classes", nargs="+", help="such as 5-7; by default all")
    options, targets = parser.parse_args(), common.Targets()
    classes = defaultdict(dict)
    with (options.relocation / "optima.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            name = row["file"].removeprefix("data").rsplit("-", 1)[0]
            classes[name][row["file"]] = int(row["height_limit"]), int(row["optimum"])

    lines, all_reached, all_proved = [], True, True
    for name in options.classes or classes:
        instances = classes[name]
        yards = {
            file: planner.read_relocation(options.relocation / file, height)
            for file, (height, _) in instances.items()
        }
        runs = planner.compare(yards, "search", time_limit=LIMIT, workers=options.workers)
        rows = targets.rows(runs)
        reached = sum(bool(row.cost) and row.cost.drops == instances[row.yard][1] for row in rows)
        proved, seconds = sum(row.proved for row in rows), sum(row.seconds for row in rows)
        lines.append([name, len(rows), reached, proved, common.seconds_text(seconds)])
        if options.peer:
            theirs = sum(
                peer_seconds(options.peer.resolve(), options.relocation / file, height)
                for file, (height, _) in instances.items()
            )
            lines[-1] += [common.seconds_text(theirs), f"{seconds / theirs:.2f}"]
        all_reached &= reached == len(rows)
        all_proved &= proved == len(rows) or name not in TO_PROVE
    heading = ["Class", "Instances", "Optimum reached", "Proved", "Total time"]
    common.print_table(heading + ["rcrp-idbb", "Ratio"] * bool(options.peer), lines)
    targets.require(all_reached, f"every optimum is reached within {LIMIT} s")
    targets.require(all_proved, "the classes up to 5-7 are proved")
    targets.finish()


if __name__ == "__main__":
    main()
