"""The guides' tables for loading tracks and doors give what the guides promise."""

import re

import pytest

import planner
from tests.support.machine import ROOT


@pytest.mark.parametrize(
    ("page", "rack", "shed"), [("guide.md", "Rack", "Shed"), ("guide.ru.md", "Эстакада", "Склад")]
)
def test_the_two_jobs_are_done_as_described(tmp_path, page, rack, shed):
    text = (ROOT / "docs" / "dispatcher" / page).read_text("utf-8")
    tables = [table for table in re.findall(r"(?m)(?:^\|.*\n)+", text) if rack in table]
    wagons, trains = (
        [
            [cell.strip() for cell in row.split("|")[1:-1]]
            for row in table.splitlines()
            if "---" not in row
        ]
        for table in tables[-2:]
    )
    tracks = [["track", "parent", "length", "role"], ["lead", "", "300", ""]]
    tracks += [[name, "lead", "200", "assembly" * (name == "G")] for name in (*"G12", rack, shed)]
    paths = [tmp_path / f"{name}.csv" for name in ("tracks", "wagons", "trains")]
    for path, rows in zip(paths, (tracks, wagons, trains), strict=True):
        path.write_text("".join(f"{','.join(row)}\n" for row in rows), "utf-8")
    yard = planner.read_tables(*paths[:2], trains=paths[2])
    replayed = planner.replay(yard, planner.solve(yard, "greedy").plan)

    def rows_of(cuts):
        numbers = [row[2] for row in wagons]
        return [numbers.index(number) for cut in cuts for number in yard.cuts[cut].numbers]

    assert rows_of(replayed.states[-1][rack]) in ([3, 5, 1, 2], [5, 3, 1, 2])
    assert rows_of(replayed.states[-1][shed]) == [4, 6]
