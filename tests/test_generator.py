import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner.generator.yards import SHAPES


@given(
    sizes=st.lists(st.integers(1, 150), min_size=3, max_size=3).map(sorted),
    sidings=st.integers(1, 20),
    fill=st.sampled_from([0.1, 0.6, 0.95, 1]),
    shape=st.sampled_from(SHAPES),
    seed=st.integers(0, 99),
)
def test_the_yard_has_the_sizes_asked_for(sizes, sidings, fill, shape, seed):
    targets, cuts, wagons = sizes
    yard = planner.generate(
        wagons=wagons,
        cuts=cuts,
        targets=targets,
        sidings=sidings,
        fill=fill,
        shape=shape,
        seed=seed,
    )
    assert [len(yard.targets), len(yard.cuts), sum(c.count for c in yard.cuts.values())] == sizes
    assert len(yard.station.sidings) == sidings
    assert sum(siding.capacity for siding in yard.station.sidings) == math.ceil(wagons / fill)


def test_a_seed_fixes_the_yard():
    assert planner.generate(seed=7) == planner.generate(seed=np.int64(7)) != planner.generate()
    # Benchmarks name their yards by seed, so a release must not change what a seed gives.
    assert planner.generate().fingerprint == "f867ed51e04f6994-3a619251d9579e10"


@pytest.mark.parametrize(("shape", "depth"), [("ladder", 15), ("fan", 4)])
def test_shapes(shape, depth):
    station = planner.generate(sidings=15, shape=shape).station
    ends = [station.assembly, *(siding.id for siding in station.sidings)]
    assert max(len(station.route(a, b)[0]) for a in ends for b in ends if a != b) == depth


def test_the_extremes():
    assert planner.generate(wagons=1, targets=0, sidings=1).trains == ()
    assert planner.generate(wagons=500_000, cuts=1, sidings=1, fill=0.5).cuts["c1"].count == 500_000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"wagons": 0}, "wagons must be at least 1"),
        ({"wagons": 10**9}, "wagons must be at most 500,000"),
        ({"wagons": 5, "cuts": 6}, "cuts must be at most 5"),
        ({"cuts": 4, "targets": 5}, "targets must be at most 4"),
        ({"sidings": 5000}, "sidings must be at most 4,999"),
        ({"fill": 60}, "fill must be at most 1"),
        ({"fill": 0}, "fill must be at least"),
        ({"fill": 5e-324}, "fill must be at least"),
        ({"fill": math.nan}, "fill must be a finite number"),
        ({"shape": "ring"}, "shape must be one of ladder, fan, random"),
        ({"seed": -1}, "seed must not be negative"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(planner.InputError, match=message):
        planner.generate(**arguments)


@pytest.mark.parametrize("seed", range(3))
def test_a_shift_is_a_job_of_single_wagons_with_blocks_kinds_and_deliveries(seed):
    yard = planner.generate(wagons=300, shift=True, max_pull=25, seed=seed)
    assert yard == planner.generate(wagons=300, shift=True, max_pull=25, seed=seed)
    assert [cut.count for cut in yard.cuts.values()] == [1] * 300
    blocks = {type(block) for train in yard.trains for block in train.cuts}
    assert blocks == {planner.AnyOrder, planner.OfKind}
    assert any(cut.deliver_to for cut in yard.cuts.values())
    assert planner.solve(yard, "greedy").status == "feasible"
