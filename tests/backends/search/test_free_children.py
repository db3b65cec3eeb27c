"""What saves the beam work must not change the children that it keeps."""

import math
import random

import numba
import numpy as np
import pytest

import planner
from planner.backends.crew.assignment import assign
from planner.backends.crew.rule import crew_plan
from planner.backends.search.free import sweep
from planner.backends.search.free.guidance import Guidance
from planner.backends.search.free.kernels.children import list_children
from planner.backends.search.free.kernels.reading import survey
from planner.backends.search.free.kernels.shortlist import keep, thin_out
from planner.backends.search.free.kernels.state import let_leave, visit
from planner.backends.search.free.sweep import new_brood
from planner.backends.search.free.weights import TUNED
from planner.ir.free.lowering import lower

ALL = 1000


@numba.njit
def after_visit(job, row, track, count):
    child = row.copy()
    visit(job, row, track, count, child)
    let_leave(job, child)
    return child


@numba.njit
def list_under(job, guide, brood, surveyed, row, cutoff):
    if len(surveyed):
        survey(job, guide, brood, surveyed)
    brood.focus[0].kept, brood.focus[0].cutoff, brood.focus[0].thrift = 0, cutoff, 1.0
    list_children(job, guide, brood, row, True)
    return brood.focus[0].kept


@numba.njit
def keep_all(shortlist, focus, scores):
    for index, score in enumerate(scores):
        if score < focus[0].cutoff:
            keep(shortlist, focus[0], index, 0, 0.0, score)
    thin_out(shortlist, focus[0])


class Walk:
    """The states along the crew's plan of a generated yard."""

    def __init__(self, seed, job="shift", **weights):
        yard = planner.generate(
            wagons=80, sidings=6, fill=0.6, shift=seed % 2 == 1, max_pull=15, seed=seed
        )
        self.problem = lower(yard, planner.Objective(["minutes"])).problem
        aims = assign(self.problem)
        guidance = Guidance(self.problem, aims)
        self.job, self.guide = guidance.job, guidance.guide({**TUNED[job], **weights})
        self.rows = [guidance.first_row]
        for step in crew_plan(self.problem, aims, lambda: False)[:-1]:
            self.rows.append(after_visit(self.job, self.rows[-1], *step))

    def children(self, row, cutoff=math.inf, used=None):
        brood = used or new_brood(self.problem, ALL)
        surveyed = row[:0] if used else self.rows[0]
        count = list_under(self.job, self.guide, brood, surveyed, row, cutoff)
        assert 0 < count < ALL
        return brood.shortlist.children[["track", "count", "score"]][:count].tolist()


@pytest.mark.parametrize("seed", range(6))
def test_a_state_reads_alike_whatever_was_read_before(seed):
    walk = Walk(seed)
    brood = new_brood(walk.problem, ALL)
    list_under(walk.job, walk.guide, brood, walk.rows[0], walk.rows[0], math.inf)
    for row in walk.rows + random.Random(seed).choices(walk.rows, k=100):
        assert walk.children(row, used=brood) == walk.children(row)


@pytest.mark.parametrize("job", TUNED)
@pytest.mark.parametrize("seed", range(2))
def test_giving_up_on_a_track_loses_no_child_under_the_cutoff(seed, job):
    # The string's hope leaves out these terms, which may be rewards.
    walk = Walk(seed, job, clear=0, roomy=0, way_before=0)
    for row in walk.rows:
        every = walk.children(row)
        for cutoff in sorted(score + 1e-6 for *_, score in every)[:20]:
            assert walk.children(row, cutoff) == [child for child in every if child[2] < cutoff]


@pytest.mark.parametrize("count", [1, 7, 20, 40, 3000])
@pytest.mark.parametrize("values", [1, 5, 100])
def test_the_shortlist_ends_with_the_best_in_order(count, values):
    brood = new_brood(Walk(0).problem, 20)
    scores = np.random.default_rng(count).integers(values, size=count) - 3.0
    keep_all(brood.shortlist, brood.focus, scores)
    kept = brood.shortlist.children[: brood.focus["kept"][0]]
    assert kept["track"].tolist() == np.argsort(scores, kind="stable")[:20].tolist()


def test_no_track_is_given_more_cuts_than_it_has_spots(monkeypatch):
    walk = Walk(1)
    monkeypatch.setattr(sweep, "_MOST_FREE_SPOTS", 2 * walk.problem.tracks)
    assert len(new_brood(walk.problem, 1).spots) <= walk.problem.cuts + 3 * walk.problem.tracks
    holding = after_visit(walk.job, walk.rows[0], 0, min(6, len(walk.problem.stacks[0])))
    assert min(count for track, count, _ in walk.children(holding) if track) == -2
