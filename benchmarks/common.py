"""What the benchmarks share: their data, their tables and their targets."""

import argparse
import csv
import os
import platform
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import planner
from planner.comparison import Comparison, Row

GIGABYTE = 1e9 / 2**20
"""In MiB, as a row gives its memory."""


class Listed(NamedTuple):
    status: str
    cost: tuple[int, ...] | None


def arguments(description: str | None, *folders: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    for folder in folders:
        parser.add_argument(folder, type=Path, help=f"the {folder} folder of the benchmark data")
    return parser


def parse_with_parts(
    parser: argparse.ArgumentParser, parts: Mapping[str, Callable]
) -> tuple[argparse.Namespace, list[Callable]]:
    """The options, and the parts of a script that `--parts` has chosen."""
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    options = parser.parse_args()
    return options, [parts[name] for name in options.parts]


def read_set(yards: Path, name: str) -> dict[str, planner.Yard]:
    """A set's yards, named as in `expected.csv`."""
    files = sorted((yards / name).glob("*.json"))
    if not files:
        sys.exit(f"{yards / name} holds no yards")
    return {f"{name}/{file.name}": planner.read_yard(file) for file in files}


def read_listed(yards: Path) -> dict[str, Listed]:
    with (yards / "expected.csv").open(newline="") as file:
        return {row["file"]: Listed(row["status"], _cost(row)) for row in csv.DictReader(file)}


def _cost(row: dict[str, str]) -> tuple[int, ...] | None:
    return tuple(int(row[key]) for key in ("drops", "wagons", "distance")) if row["drops"] else None


def proves(row: Row, listed: Listed) -> bool:
    return row.status == listed.status and (row.cost and tuple(row.cost)) == listed.cost


def cost_text(cost: Iterable[int] | None) -> str:
    return "-" if cost is None else " / ".join(f"{value:,}" for value in cost)


def seconds_text(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    return f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds:.{1 + (seconds < 10)}f} s"


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown."""
    for cells in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(map(str, cells)), "|")
    print(flush=True)


class Targets:
    """Says of each target whether it is met. A miss or a conflict ends the script with 1."""

    def __init__(self) -> None:
        self._missed = False
        python = platform.python_version()
        print(f"planner {planner.__version__}, Python {python}, {os.cpu_count()} cores\n")

    def require(self, met: bool, target: str) -> None:
        print(f"{'met' if met else 'MISSED'}: {target}", flush=True)
        self._missed |= not met

    def rows(self, comparison: Comparison) -> tuple[Row, ...]:
        for conflict in comparison.conflicts:
            self.require(False, f"no conflict: {conflict}")
        return comparison.rows

    def finish(self) -> None:
        sys.exit(int(self._missed))
