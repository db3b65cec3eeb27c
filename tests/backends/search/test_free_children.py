"""What saves the beam work must not change the children that it keeps."""

import math
import random
from itertools import pairwise

import numba
import numpy as np
import pytest

import planner
from planner.backends.crew.assignment import assign
from planner.backends.crew.rule import crew_plan
from planner.backends.search.free.beam_pass import new_expansion
from planner.backends.search.free.heuristic import BeamTables
from planner.backends.search.free.kernels.children import list_children
from planner.backends.search.free.kernels.expansion import note_whereabouts
from planner.backends.search.free.kernels.shortlist import LEADER, keep, start_depth, thin_out
from planner.backends.search.free.kernels.state import DEPARTED, NONE, STARTS, let_depart, visit
from planner.backends.search.free.weights import TUNED
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.lowering import lower

ALL = 1000


@numba.njit
def after_visit(job, row, track, count):
    child = row.copy()
    visit(job.network, job, row, track, count, child)
    let_depart(job, child)
    return child


@numba.njit
def list_under(job, heuristic, expansion, leader, row, cutoff):
    if len(leader):
        note_whereabouts(job, heuristic, expansion, leader)
    start_depth(expansion.shortlist, expansion.current[0], cutoff)
    list_children(job.network, job, heuristic, expansion, row, np.zeros(0, np.int64), True)
    return expansion.current[0].kept


@numba.njit
def keep_all(shortlist, current, scores, families):
    for index, score in enumerate(scores):
        if score < current[0].cutoff:
            keep(shortlist, current[0], (index, 0), families[index], 0.0, score)
    thin_out(shortlist, current[0])


class Walk:
    """The states along the crew's plan of a generated yard."""

    def __init__(self, seed, job="shift", shape="random", **tuning):
        yard = planner.generate(
            wagons=80, sidings=6, fill=0.6, shift=seed % 2 == 1, max_pull=15, shape=shape, seed=seed
        )
        self.problem = lower(yard, planner.Objective(["minutes"])).problem
        assignment = assign(self.problem)
        self.tables = BeamTables(assignment, FreeTuning(**{"handicap": 0, **tuning}))
        self.job, self.heuristic = self.tables.job, self.tables.heuristic(TUNED[job], {})
        self.rows = [self.tables.first_row]
        for step in crew_plan(assignment, lambda: False)[:-1]:
            self.rows.append(after_visit(self.job, self.rows[-1], *step))

    def children(self, row, cutoff=math.inf, used=None, may_be_empty=False):
        expansion = used or new_expansion(self.tables, ALL)
        leader = row[:0] if used else self.rows[0]
        count = list_under(self.job, self.heuristic, expansion, leader, row, cutoff)
        assert may_be_empty or count
        assert count < ALL
        return expansion.shortlist.children[["end", "count", "score"]][:count].tolist()


@pytest.mark.parametrize("seed", range(6))
def test_a_state_reads_alike_whatever_was_read_before(seed):
    walk = Walk(seed)
    expansion = new_expansion(walk.tables, ALL)
    list_under(walk.job, walk.heuristic, expansion, walk.rows[0], walk.rows[0], math.inf)
    for row in walk.rows + random.Random(seed).choices(walk.rows, k=100):
        assert walk.children(row, used=expansion) == walk.children(row)


@pytest.mark.parametrize("job", TUNED)
@pytest.mark.parametrize("seed", range(2))
def test_giving_up_on_a_track_only_leaves_children_out(seed, job):
    # The string's best case leaves out the worth of room, so a child under the cutoff may be lost.
    walk = Walk(seed, job)
    for row in walk.rows:
        every = walk.children(row)
        for cutoff in sorted(score + 1e-6 for *_, score in every)[:20]:
            found = walk.children(row, cutoff, may_be_empty=True)
            assert found == [child for child in every if child[2] < cutoff and child in found]
        # A state is never left with no child while all of them are under the cutoff.
        assert walk.children(row, max(score for *_, score in every) + 1e-6)


@pytest.mark.parametrize("job", TUNED)
@pytest.mark.parametrize("seed", range(2))
def test_it_loses_none_without_the_terms_that_the_best_case_leaves_out(seed, job):
    walk = Walk(seed, job)
    walk.heuristic.weights[["clear", "roomy", "way_before"]] = 0
    for row in walk.rows:
        every = walk.children(row)
        for cutoff in sorted(score + 1e-6 for *_, score in every)[:20]:
            assert walk.children(row, cutoff) == [child for child in every if child[2] < cutoff]


@pytest.mark.parametrize("count", [1, 7, 20, 40, 3000])
@pytest.mark.parametrize("values", [1, 5, 100])
def test_the_shortlist_ends_with_the_best_in_order(count, values):
    expansion = new_expansion(Walk(0).tables, 20)
    scores = np.random.default_rng(count).integers(values, size=count) - 3.0
    keep_all(expansion.shortlist, expansion.current, scores, np.zeros(count, int))
    kept = expansion.shortlist.children[: expansion.current["kept"][0]]
    assert kept["end"].tolist() == np.argsort(scores, kind="stable")[:20].tolist()


@pytest.mark.parametrize("seed", range(5))
def test_all_but_the_best_of_a_family_take_the_handicap(seed):
    expansion, chance = (
        new_expansion(Walk(0, handicap=50.5).tables, 20),
        np.random.default_rng(seed),
    )
    # So large a table forgets no family.
    shortlist = expansion.shortlist._replace(
        leaders=np.zeros(2**20, LEADER), buckets=np.zeros(2**16, np.int64)
    )
    scores, families = chance.permutation(300).astype(float), chance.integers(1, 12, size=300)
    keep_all(shortlist, expansion.current, scores, families)
    best = np.array([scores[families == own].min() for own in families])
    expected = np.sort(scores + 50.5 * (scores > best))[:20]
    assert shortlist.children["score"][:20].tolist() == expected.tolist()


@pytest.mark.parametrize("shape", ["random", "through"])
@pytest.mark.parametrize("seed", range(4))
def test_states_share_a_hash_exactly_if_they_are_of_one_family(seed, shape):
    walk = Walk(seed, shape=shape)
    cuts, expansion = walk.heuristic.assigned, new_expansion(walk.tables, ALL)

    def family(row):
        starts = row[STARTS : STARTS + walk.job.string + 2]
        stacks = [cuts[row[start:stop]] for start, stop in pairwise(starts)]
        lasting = [
            sorted([a["mark"], b["mark"]])
            for stack in stacks
            for a, b in pairwise(stack)
            if NONE != a["destination"] == b["destination"]
            and (a["group"] == b["group"] or a["group"] == b["before"] or b["group"] == a["before"])
        ]
        return str((sorted(stacks[-1]["mark"]), sorted(lasting)))

    shared = 0
    for row in walk.rows:
        count = list_under(walk.job, walk.heuristic, expansion, row, row, math.inf)
        found = {(0, family(row))}
        for end, moved, hashed in expansion.shortlist.children[["end", "count", "family"]][:count]:
            if (child := after_visit(walk.job, row, end, moved))[DEPARTED] == row[DEPARTED]:
                found.add((hashed, family(child)))
        assert len(found) == len(dict(found)) == len({own for _, own in found})
        shared += count - len(found)
    assert shared > 0


def test_no_track_is_given_more_cuts_than_it_has_prefixes():
    walk = Walk(1, most_spare_prefixes=2 * Walk(1).problem.tracks)
    assert (
        len(new_expansion(walk.tables, 1).prefixes) <= walk.problem.cuts + 3 * walk.problem.tracks
    )
    holding = after_visit(walk.job, walk.rows[0], 0, min(6, len(walk.problem.stacks[0])))
    assert min(count for track, count, _ in walk.children(holding) if track) == -2
