"""Holds each bound and dominance rule against all the plans beneath each node of the tree.

An end result cannot show that they are valid: annealing usually finds the optimum first.
"""

import copy
import math
from itertools import islice
from unittest import mock

import pytest
from attrs import evolve
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from planner import Cut, Objective, Track, Train, Yard
from planner.backends import Run
from planner.backends.search import layout
from planner.backends.search.kernels.board import NEVER
from planner.backends.search.kernels.tree import EXHAUSTED, explore
from planner.backends.search.packing import pack
from planner.backends.search.proof import Proof
from planner.backends.search.prover import Prover
from planner.ir import cost_of, split_pulls
from planner.ir.lowering import lower
from planner.ir.trips import Stacks
from tests.support.strategies import objectives, yards

MOST_PLANS = 1500


def every_plan(problem, stacks=None, placement=(), moves=()):
    """Each plan's sidings in the order chosen, and its cost."""
    if len(placement) == problem.trips:
        yield moves, cost_of(problem, placement)
        return
    stacks = copy.deepcopy(stacks) if stacks else Stacks(problem)
    source = stacks.siding[len(placement)]
    blockers = stacks.take(len(placement))
    order = [cut for pull in split_pulls(problem, blockers) for cut in reversed(pull)]
    for after in every_clearing(problem, stacks, source, order):
        trip = tuple(after.siding[cut] for cut in blockers)
        chosen = tuple(after.siding[cut] for cut in order)
        yield from every_plan(problem, after, (*placement, trip), (*moves, *chosen))


def every_clearing(problem, stacks, source, order):
    if not order:
        yield stacks
        return
    for siding in problem.allowed[order[0]]:
        if siding != source and stacks.room[siding] >= problem.size[order[0]]:
            after = copy.deepcopy(stacks)
            after.put(order[0], siding)
            yield from every_clearing(problem, after, source, order[1:])


def assert_no_node_overclaims(problem):
    plans = list(islice(every_plan(problem), MOST_PLANS + 1))
    assume(len(plans) <= MOST_PLANS)
    (stages,) = pack(problem)
    best = {}
    for moves, cost in plans:
        for depth in range(len(moves) + 1) if problem.within_caps(cost) else ():
            best[moves[:depth]] = min(best.get(moves[:depth], NEVER), stages.price(cost))

    proof = Proof(layout.Layout(problem), stages, Run(problem, deadline=math.inf))
    prover = Prover(proof, shuffle=0)
    board, tree, now = prover._board, prover._tree, prover._board.now[0]
    # A tight pass fills the table, and the widest pass then opens every node that it can.
    for threshold in (best.get((), NEVER), NEVER):
        tree.state["threshold"], tree.state["restart"] = threshold, 1
        nodes = 0
        while explore(board, proof.prices, prover._scratch, tree, now["work"] + 1) != EXHAUSTED:
            if tree.state[0]["nodes"] > nodes:
                nodes = tree.state[0]["nodes"]
                assert_node_is_sound(board, tree, best, threshold)
        assert tree.frames[0]["least"] <= best.get((), NEVER)
    assert tree.frames[0]["least"] == best.get((), NEVER)


def assert_node_is_sound(board, tree, best, threshold):
    path = tuple(board.moves["to"][: board.now[0]["move"]].tolist())
    frame = tree.frames[len(path)]
    truth = best.get(path, NEVER)
    assert frame["floor"] <= truth, "the running price, or the table of states"
    reachable = [frame["least"]]
    for branch in tree.branches[frame["next"] : frame["end"]]:
        beneath = best.get((*path, branch["siding"]), NEVER)
        assert branch["bound"] <= beneath, "the outlook, or the bound on the piles"
        reachable.append(beneath)
    assert min(reachable) <= truth, "a siding was skipped as the twin of a worse one"


def problem_of(yard, objective):
    return lower(yard, Objective.of(objective)).problem


@st.composite
def crowded_yards(draw, sizes=(1, 2, 3), lengths=(0, 50, 120), limits=(None,)):
    """Deep piles of several runs, and few sidings that suit them."""
    rng = draw(st.randoms(use_true_random=True))
    sidings = [f"S{n}" for n in range(rng.randint(3, 4))]
    cuts = [Cut(f"c{n}", rng.choice(sizes)) for n in range(rng.randint(6, 8))]
    stock = {siding: [] for siding in sidings}
    for cut in cuts:
        stock[rng.choices(sidings, [4, 2, 1, 1][: len(sidings)])[0]].append(cut)
    tracks = [Track("entry", 0), Track("G", 0, parent="entry", capacity=99)]
    for siding in sidings:
        spare = rng.randint(1, 2 * max(sizes) + 1)
        tracks.append(Track(f"to {siding}", rng.choice(lengths), parent=tracks[-2].id))
        capacity = sum(cut.count for cut in stock[siding]) + spare
        tracks.append(Track(siding, 0, parent=f"to {siding}", capacity=capacity))
    train = Train("T", rng.sample(cuts, rng.randint(3, len(cuts))))
    return Yard(tracks, "G", stock, [train], max_pull=rng.choice(limits))


KINDS = {
    "every rule": yards(),
    "rival runs": crowded_yards(),
    "several pulls": crowded_yards(limits=(3, 4, 5)),
    "rival cuts, one a pull": crowded_yards(sizes=(1,), lengths=(0,), limits=(1,)),
    "cuts of two sizes, one a pull": crowded_yards(sizes=(2, 3), limits=(3,)),
    "twin sidings and like cuts": crowded_yards(sizes=(1,), lengths=(0,)),
}


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), objective=objectives)
@settings(max_examples=settings().max_examples // 2)
def test_no_bound_exceeds_the_best_plan_beneath_it(kind, data, objective):
    assert_no_node_overclaims(problem_of(data.draw(KINDS[kind]), objective))


@given(crowded_yards(), objectives, st.integers(1, 100))
@settings(max_examples=settings().max_examples // 2)
def test_bounds_hold_where_one_column_covers_several_trips(yard, objective, table_size):
    with mock.patch.object(layout, "_ONWARD_WORK", table_size):
        assert_no_node_overclaims(problem_of(yard, objective))


@given(crowded_yards(), objectives, st.integers(1, 7), st.integers(4, 20))
@settings(max_examples=settings().max_examples // 2)
def test_bounds_hold_under_caps(yard, objective, drops, wagons):
    assert_no_node_overclaims(evolve(problem_of(yard, objective), caps=(drops, wagons, None)))
