"""Holds the bounds of free working, at every state, against all the plans from that state."""

import heapq
import math
from collections import defaultdict
from itertools import accumulate, chain

import numba
import numpy as np
from hypothesis import assume, given

import planner
from planner.backends.search.free.bound_tables import bound_tables
from planner.backends.search.free.kernels.bounds import is_wasted, remainder
from planner.backends.search.free.kernels.state import STARTS, looks_done
from planner.backends.search.free.layout import Layout
from planner.ir.free import facts
from planner.ir.free.lowering import lower
from tests.support import dijkstra, free_strategies

MOST_STATES = 3000


@numba.njit
def bounds_at(job, tables, rows):
    """The three bounds, whether it looks done, and the visits by way of each track."""
    found = np.zeros((len(rows), 4 + len(job.capacity)), np.int64)
    for index, row in enumerate(rows):
        visits, hauled, metres, couplings = remainder(job, tables, row)
        found[index, :4] = (visits, hauled, metres, int(looks_done(job, row)))
        for track in range(len(job.capacity)):
            found[index, 4 + track] = couplings + is_wasted(job, tables, row, track)
    return found


def all_states(job):
    """By state, the visits from it; None if there are too many."""
    onward, waiting = {}, [job.start]
    while waiting and len(onward) < MOST_STATES:
        if (state := waiting.pop()) not in onward:
            onward[state] = list(job.visits(state))
            waiting += (after for *_, after in onward[state])
    return None if waiting else onward


def least_to_finish(onward, done, number):
    """By state, the least of one of the three numbers."""
    backward = defaultdict(list)
    for state, visits in onward.items():
        for _, _, cost, after in visits:
            backward[after].append((cost[number], state))
    least, waiting = {}, sorted((0, state) for state in done)
    while waiting:
        spent, state = heapq.heappop(waiting)
        if state not in least:
            least[state] = spent
            for cost, before in backward[state]:
                if before not in least:
                    heapq.heappush(waiting, (spent + cost, before))
    return least


def as_row(job, lowered, layout, state):
    place, string, stock, gone = state
    sort_of = dict(zip(lowered.cuts, layout._sort_of, strict=True))
    stacks = [*(stock[job.names.index(name)][::-1] for name in lowered.tracks), string]
    starts = accumulate(map(len, stacks), initial=STARTS + len(stacks) + 1)
    head = [lowered.tracks.index(job.names[place]), gone - job.start[3], *starts]
    cuts = [sort_of[cut] for cut in chain(*stacks)]
    return head + cuts + [0] * (len(lowered.cuts) - len(cuts))


@given(free_strategies.yards(max_cuts=4) | free_strategies.yards(max_cuts=6, max_sidings=2))
def test_no_bound_exceeds_the_optimum_at_any_state(yard):
    job = dijkstra.Job(yard)
    onward = all_states(job)
    assume(onward is not None)
    done = {state for state in onward if job.is_done(state)}
    least = [least_to_finish(onward, done, number) for number in range(3)]
    lowered = lower(yard, planner.Objective(["minutes"]))
    assert not (lowered.hopeless and done)
    if not done:
        return
    assert all(map(int.__le__, facts.floor(lowered.problem), (own[job.start] for own in least)))

    layout = Layout(lowered.problem)
    tables = bound_tables(layout)
    rows = np.array([as_row(job, lowered, layout, state) for state in least[0]], np.int16)
    for state, found in zip(least[0], bounds_at(layout.job(), tables, rows).tolist(), strict=True):
        assert all(bound <= own[state] for bound, own in zip(found, least, strict=False)), state
        assert found[3] or state not in done
        for track, _, _, after in onward[state]:
            assert found[4 + lowered.tracks.index(track)] <= 1 + least[0].get(after, math.inf)
