import random
import subprocess
import sys
from itertools import combinations, product

import pytest

from planner.reports.drawing.layout import spacing
from planner.reports.drawing.layout.spacing import Gap, Tie, closest
from tests.fixtures import TIMED_YARD


@pytest.mark.parametrize("seed", range(40))
def test_the_closest_places_are_the_earliest_of_the_cheapest(seed):
    dice, pairs = random.Random(seed), list(combinations(range(4), 2))
    gaps = [Gap(*pair, dice.randint(0, 2)) for pair in dice.choices(pairs, k=seed % 5)]
    ties = [Tie(*dice.sample(range(4), 2), dice.randint(1, 5)) for _ in range(seed % 6)]

    def cost(at):
        return sum(weight * abs(at[first] - at[second]) for first, second, weight in ties), sum(at)

    allowed = (
        at
        for at in product(range(7), repeat=4)
        if all(at[second] - at[first] >= size for first, second, size in gaps)
    )
    assert closest(4, gaps, ties) == list(min(allowed, key=cost))


def test_drawing_a_station_loads_no_solver():
    script = (
        "import sys, planner\n"
        "yard = planner.read_yard(sys.argv[1])\n"
        "assert not yard.station.is_tree and yard._repr_svg_()\n"
        "print(*{'ortools', 'numba', 'minizinc'} & sys.modules.keys())"
    )
    command = [sys.executable, "-c", script, TIMED_YARD]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "\n"


def test_a_search_that_is_given_up_still_keeps_every_gap(monkeypatch):
    monkeypatch.setattr(spacing, "_MOST_STEPS", 0)
    dice, count = random.Random(0), spacing._MANY_POINTS
    gaps = [Gap(*sorted(dice.sample(range(count), 2)), dice.randint(0, 9)) for _ in range(2000)]
    ties = [Tie(*dice.sample(range(count), 2), dice.randint(1, 5)) for _ in range(2000)]
    at, first = closest(count, gaps, ties), spacing.earliest(range(count), gaps)
    assert all(at[gap.second] - at[gap.first] >= gap.size for gap in gaps)
    costs = [sum(weight * abs(own[a] - own[b]) for a, b, weight in ties) for own in (at, first)]
    assert costs[0] < costs[1]
