"""Imports whole stations from the map of Cologne: six of a listed size, and all that it offers."""

import logging
import statistics
import subprocess
import sys
import time
from pathlib import Path

import planner
from benchmarks import common
from planner.formats.osm import find_stations

LIMIT = 10
LISTED = {255628126: 11, 56766388: 14, 272042498: 19, 255628551: 28, 273939953: 35, 258348529: 42}
"""A node of each station, and its listed count of sidings."""
ACROSS_A_TRAVERSER = {255628126: 2}
"""Listed sidings that are long enough only if they run on over a traverser."""


def command_seconds(path: Path, node: int) -> float:
    """The whole command, with start-up and reading the map. It fails if the station is refused."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "planner", "import", "osm", str(path), "--station", str(node)]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    path = common.arguments(__doc__, "osm").parse_args().osm / "cologne-railway.osm.pbf"
    targets = common.Targets()
    logging.getLogger("planner").setLevel(logging.ERROR)
    lines, are_within_reach = [], True
    for node, listed in LISTED.items():
        layout = planner.read_osm_station(path, node)
        within = len(layout.dead_ends) - len(layout.out_of_reach)
        lines.append([node, len(layout.tracks), listed, within, len(layout.out_of_reach)])
        are_within_reach &= within >= 0.9 * (listed - ACROSS_A_TRAVERSER.get(node, 0))
    common.print_table(["Node", "Tracks", "Listed sidings", "Within reach", "Out of reach"], lines)
    times = [command_seconds(path, station.node) for station in find_stations(path)]
    figures = map(common.seconds_text, (statistics.median(times), max(times)))
    common.print_table(["Stations offered", "Median", "Slowest"], [[len(times), *figures]])
    targets.require(
        are_within_reach, "90% of the listed sidings, short of a traverser, are in reach"
    )
    targets.require(max(times) < LIMIT, f"every station imports in under {LIMIT} s")
    targets.finish()


if __name__ == "__main__":
    main()
