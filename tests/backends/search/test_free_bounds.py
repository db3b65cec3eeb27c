"""Holds the bounds of free working, at every state, against all the plans from that state."""

import heapq
import math
import operator
from collections import defaultdict
from itertools import accumulate, chain

import numba
import numpy as np
from hypothesis import assume, given

import planner
from planner import Cut, Track, Train, Yard
from planner.backends.search.free.bound_tables import bound_tables
from planner.backends.search.free.kernels.bounds import after_any_visit, remainder
from planner.backends.search.free.kernels.couplings import is_wasted
from planner.backends.search.free.kernels.state import STARTS, looks_done
from planner.backends.search.free.layout import Layout
from planner.ir.free import facts
from planner.ir.free.lowering import lower
from tests.support import dijkstra, free_strategies

MOST_STATES = 3000


@numba.njit
def bounds_at(job, tables, rows):
    """By row: the three bounds, and whether it looks done. By track too: the three bounds on what
    is left after any visit there, and the visits by way of it."""
    here = np.zeros((len(rows), 4), np.int64)
    beyond = np.zeros((len(rows), len(job.capacity), 4), np.int64)
    for index, row in enumerate(rows):
        visits, hauled, metres, couplings = remainder(job, tables, row)
        for at, value in enumerate((visits, hauled, metres, int(looks_done(job, row)))):
            here[index, at] = value
        for track in range(len(job.capacity)):
            for at, value in enumerate(after_any_visit(job, tables, row, track, row.copy())):
                beyond[index, track, at] = value
            beyond[index, track, 3] = couplings + is_wasted(job, tables, row, track)
    return here, beyond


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


def root_bounds(yard):
    layout = Layout(lower(yard, planner.Objective(["minutes"])).problem)
    tables, rows = bound_tables(layout), np.array([layout.first_row()], np.int16)
    return bounds_at(layout.job(), tables, rows)[0][0, :2].tolist()


def fan(train, **stock):
    """Single wagons, named by letters from the exit inwards."""
    ends = [Track(name, 0, parent="entry", capacity=9) for name in (*stock, "G")]
    cuts = {siding: [Cut(name, 1) for name in names] for siding, names in stock.items()}
    return Yard([Track("entry", 0), *ends], "G", cuts, [Train("T", list(train))])


def test_each_lock_costs_a_visit():
    # Only b suits the exit of A and only d that of B, and each stands behind that exit.
    assert root_bounds(fan("abcd", A="ab", B="cd"))[0] == 4 + 2
    assert root_bounds(fan("abcd", A="ac", B="db"))[0] == 4 + 1


def test_a_cut_in_front_of_an_earlier_one_is_hauled_twice_unless_they_can_go_together():
    assert root_bounds(fan("abc", A="ca", B="b"))[1] == 3 + 1
    assert root_bounds(fan("abc", A="cb", B="a"))[1] == 3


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
    assert all(
        map(int.__le__, facts.lower_bound(lowered.problem), (own[job.start] for own in least))
    )

    layout = Layout(lowered.problem)
    tables = bound_tables(layout)
    rows = np.array([as_row(job, lowered, layout, state) for state in least[0]], np.int16)
    here, beyond = (found.tolist() for found in bounds_at(layout.job(), tables, rows))
    for state, found, by_track in zip(least[0], here, beyond, strict=True):
        assert all(bound <= own[state] for bound, own in zip(found, least, strict=False)), state
        assert found[3] or state not in done
        for name, _, _, after in onward[state]:
            track, left = lowered.tracks.index(name), [own.get(after, math.inf) for own in least]
            assert by_track[track][3] <= 1 + left[0], (state, name)
            assert all(map(operator.le, by_track[track], left)), (state, name)
