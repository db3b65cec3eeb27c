"""Holds each bound and dominance rule against all the plans beneath each node of the tree.

An end result cannot show that they are valid: annealing usually finds the optimum first.
"""

import copy
import math
from itertools import islice

import pytest
from attrs import evolve
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st

from planner import Cut, Objective, Track, Train, Yard
from planner.backends import Run
from planner.backends.search.trips import layout, prover
from planner.backends.search.trips.improver import Improver
from planner.backends.search.trips.kernels.tree import EXHAUSTED, PAUSED, explore
from planner.backends.search.trips.kernels.yard_state import INFINITY
from planner.backends.search.trips.packing import pack
from planner.backends.search.trips.proof import Proof
from planner.backends.search.tuning import TripsTuning
from planner.ir import clearings, cost_of, split_pulls
from planner.ir.trips import facts
from planner.ir.trips.lowering import lower
from planner.ir.trips.rule import Stacks
from tests.support.strategies import objectives, yards

MOST_PLANS = 1500
EAGER = TripsTuning(sidings_for_dummies=range(99), fewest_covered=1)
"""It tries a dummy siding wherever it can."""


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


def assert_no_node_overclaims(problem, tuning=EAGER):
    plans = list(islice(every_plan(problem), MOST_PLANS + 1))
    # No backend is ever given a cut that is too long to move.
    if len(plans) > MOST_PLANS or facts.overlong_cuts(problem):
        reject()
    (stages,) = pack(problem)
    best = {}
    for moves, cost in plans:
        for depth in range(len(moves) + 1) if problem.within_caps(cost) else ():
            best[moves[:depth]] = min(best.get(moves[:depth], INFINITY), stages.price(cost))

    proof = Proof(layout.Layout(problem, tuning), stages, Run(problem, deadline=math.inf))
    eager = eager_prover(proof)
    yard_state, tree, now = eager._yard, eager._tree, eager._yard.now[0]
    optimum = best.get((), INFINITY)
    # Tight passes fill the table, and the widest then opens every node that it can.
    for threshold in (optimum, min(optimum + 1, INFINITY), INFINITY):
        tree.state["threshold"], tree.state["restart"] = threshold, 1
        while explore(yard_state, proof.prices, eager._scratch, tree, now["work"] + 1) != EXHAUSTED:
            state = tree.state[0]
            if state["expanded"] and state["relaxed_at"] < 0:
                assert_node_is_sound(yard_state, tree, best)
        assert min(threshold, optimum) <= tree.frames[0]["least"] <= optimum


def eager_prover(proof):
    eager = prover.Prover(proof, shuffle=0)
    eager._tree.credit[:] = 10**12
    return eager


def assert_node_is_sound(yard_state, tree, best):
    path = tuple(yard_state.moves["to"][: yard_state.now[0]["move"]].tolist())
    frame = tree.frames[len(path)]
    truth = best.get(path, INFINITY)
    assert frame["lower_bound"] <= truth, "the running price, or the table of states"
    reachable = [frame["least"]]
    for branch in tree.branches[frame["next"] : frame["end"]]:
        beneath = best.get((*path, branch["siding"]), INFINITY)
        assert branch["bound"] <= beneath, "the placement, the piles, or a dummy siding"
        reachable.append(beneath)
    assert min(reachable) <= truth, "a branch was skipped that leads to the best plan"


def problem_of(yard, objective):
    return lower(yard, Objective.of(objective)).problem


@st.composite
def crowded_yards(draw, sizes=(1, 2, 3), lengths=(0, 50, 120), limits=(None,), extra=0):
    """Deep piles of several runs, few sidings that suit them, and now and then a roomy far one."""
    rng = draw(st.randoms(use_true_random=True))
    sidings = [f"S{n}" for n in range(rng.randint(3, 4 + extra // 4))]
    cuts = [Cut(f"c{n}", rng.choice(sizes)) for n in range(rng.randint(6 + extra // 2, 8 + extra))]
    stock = {siding: [] for siding in sidings}
    for cut in cuts:
        stock[rng.choices(sidings, [4, 2, *[1] * (len(sidings) - 2)])[0]].append(cut)
    tracks = [Track("entry", 0), Track("G", 0, parent="entry", capacity=99)]
    for siding in sidings:
        length, spare = rng.choice(lengths), rng.randint(0, 2 * max(sizes) + 1 + extra // 2)
        if siding == sidings[-1] and rng.random() < 0.5:
            length, spare = 5 * max(lengths), 8 * max(sizes)
        tracks.append(Track(f"to {siding}", length, parent=rng.choice(tracks[::2]).id))
        capacity = sum(cut.count for cut in stock[siding]) + spare
        tracks.append(Track(siding, 0, parent=f"to {siding}", capacity=capacity))
    train = Train("T", rng.sample(cuts, rng.randint(2, len(cuts))))
    return Yard(tracks, "G", stock, [train], max_pull=rng.choice(limits))


KINDS = {
    "every rule": yards(),
    "competing runs": crowded_yards(),
    "several pulls": crowded_yards(limits=(3, 4, 5)),
    "competing cuts, one a pull": crowded_yards(sizes=(1,), lengths=(0,), limits=(1,)),
    "cuts of two sizes, one a pull": crowded_yards(sizes=(2, 3), limits=(3,)),
    "interchangeable sidings and cuts": crowded_yards(sizes=(1,), lengths=(0,)),
}


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), objective=objectives)
@settings(max_examples=settings().max_examples // 2)
def test_no_bound_exceeds_the_best_plan_beneath_it(kind, data, objective):
    assert_no_node_overclaims(problem_of(data.draw(KINDS[kind]), objective))


@given(crowded_yards(), objectives, st.integers(1, 100))
@settings(max_examples=settings().max_examples // 2)
def test_bounds_hold_where_one_column_covers_several_trips(yard, objective, table_size):
    assert_no_node_overclaims(problem_of(yard, objective), evolve(EAGER, onward_size=table_size))


@given(crowded_yards(), objectives, st.integers(1, 7), st.integers(4, 20))
@settings(max_examples=settings().max_examples // 2)
def test_bounds_hold_under_caps(yard, objective, drops, wagons):
    assert_no_node_overclaims(evolve(problem_of(yard, objective), caps=(drops, wagons, None)))


def far_and_near(first_cut, near_room, max_pull):
    """A run fits whole only on the far siding, but its pulls split it anyway."""
    tracks = [
        Track("entry", 0),
        Track("G", 0, parent="entry", capacity=9),
        Track("A", 0, parent="entry", capacity=first_cut + 1),
        Track("B", 0, parent="entry", capacity=5),
        Track("near", 50, parent="entry"),
        Track("N1", 0, parent="near", capacity=2),
        Track("N2", 0, parent="near", capacity=near_room),
        Track("far", 500, parent="entry"),
        Track("F", 0, parent="far", capacity=9),
    ]
    stock = {
        "A": [Cut("x", first_cut), Cut("t1", 1)],
        "B": [Cut("p", 2), Cut("q", 2), Cut("t2", 1)],
    }
    return Yard(tracks, "G", stock, [Train("T", ["t1", "t2"])], max_pull=max_pull)


@pytest.mark.parametrize("yard", [far_and_near(1, 3, max_pull=3), far_and_near(2, 3, max_pull=2)])
def test_a_run_that_its_pulls_split_is_not_charged_the_way_to_a_far_siding(yard):
    assert_no_node_overclaims(problem_of(yard, ("drops", "wagons", "distance")))


LARGER = st.one_of(
    crowded_yards(sizes, limits=(None, max(sizes), max(sizes) + 1, 2 * max(sizes)), extra=12)
    for sizes in [(1,), (1, 2), (2, 3), (1, 2, 4)]
)


@given(LARGER, objectives)
@settings(max_examples=3 * settings().max_examples)
def test_no_bound_exceeds_a_plan_that_annealing_finds(yard, objective):
    """This needs no enumeration, so it reaches yards of 20 cuts."""
    problem = problem_of(yard, objective)
    run = Run(problem, deadline=math.inf)
    proof = Proof(layout.Layout(problem, EAGER), pack(problem)[0], run)
    improver = Improver(proof.layout, run, 0)
    for _ in range(60):
        improver.work(20_000)
    assume(run.best is not None)

    eager = eager_prover(proof)
    yard_state, tree, now = eager._yard, eager._tree, eager._yard.now[0]
    tree.state["threshold"] = proof.incumbent_price + 1
    assert explore(yard_state, proof.prices, eager._scratch, tree, 3_000_000) != EXHAUSTED

    # Steer down the plan itself, with no dummy sidings.
    tree.state["restart"], tree.state["fewest_covered"] = 1, 99
    for depth, siding in enumerate(sidings_in_order(problem, run.best.placement)):
        assert explore(yard_state, proof.prices, eager._scratch, tree, now["work"] + 1) == PAUSED
        frame = tree.frames[depth]
        branches = tree.branches[frame["next"] : frame["end"]]
        tops = yard_state.cuts["hash"][yard_state.top]
        like = [at for at, s in enumerate(branches["siding"]) if tops[s] == tops[siding]]
        assert min(branches["bound"][like], default=INFINITY) <= proof.incumbent_price
        if siding not in branches["siding"]:
            break
        at = branches["siding"].tolist().index(siding)
        assert branches[at]["bound"] <= proof.incumbent_price
        frame["next"] += at
        explore(yard_state, proof.prices, eager._scratch, tree, now["work"] + 1)


def sidings_in_order(problem, placement):
    for clearing in clearings(problem, placement):
        for pull in clearing.pulls:
            yield from (siding for siding, cuts in pull for _ in cuts)
