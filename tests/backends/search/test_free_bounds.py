"""Holds the bounds of free working, at every state, against all the plans from that state."""

import heapq
import math
import operator
from collections import defaultdict
from itertools import accumulate, chain, takewhile

import numba
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import planner
from planner import Cut, Track, Train, Yard
from planner.backends.search.free.bound_tables import bound_tables
from planner.backends.search.free.kernels.bounds import (
    after_any_visit,
    least_reversals,
    least_times,
    work_left,
)
from planner.backends.search.free.kernels.clock import INCOMPLETE, ticks_for
from planner.backends.search.free.kernels.couplings import is_wasted
from planner.backends.search.free.kernels.state import STARTS, looks_done, track_at
from planner.backends.search.free.layout import Layout
from planner.ir.free import facts
from planner.ir.free.lowering import lower
from planner.ir.free.rule import Rows
from planner.solving.settings import choose_objective
from tests.support import dijkstra, free_strategies, station_strategies
from tests.support.zigzag import zigzag

MOST_STATES = 3000


@numba.njit
def bounds_at(job, tables, rows):
    """By row: the four bounds, and whether it looks done. By end too: the four bounds on what is
    left after any visit there, and the visits by way of it."""
    here = np.zeros((len(rows), 5), np.int64)
    beyond = np.zeros((len(rows), len(job.distance), 5), np.int64)
    for index in range(len(rows)):
        row = rows[index]
        visits, hauled, metres, couplings = work_left(job.network, job, tables, row)
        reversals = least_reversals(job.network, visits)
        for at, value in enumerate((visits, hauled, metres, reversals, int(looks_done(job, row)))):
            here[index, at] = value
        for end in range(len(job.distance)):
            visits, hauled, metres = after_any_visit(job, tables, row, end, row.copy())
            by_way_of = couplings + is_wasted(job, tables, row, track_at(job.network, end))
            reversals = least_reversals(job.network, visits)
            for at, value in enumerate((visits, hauled, metres, reversals, by_way_of)):
                beyond[index, end, at] = value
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
    """By state, the least of one of the four counts."""
    backward = defaultdict(list)
    for state, visits in onward.items():
        for _, _, cost, after in visits:
            backward[after].append(((*cost, 1)[number], state))
    least, waiting = {}, sorted((0, state) for state in done)
    while waiting:
        spent, state = heapq.heappop(waiting)
        if state not in least:
            least[state] = spent
            for cost, before in backward[state]:
                if before not in least:
                    heapq.heappush(waiting, (spent + cost, before))
    return least


def end_number(job, lowered, place):
    name, end = job.places[place]
    return lowered.placement(planner.FreePlan([planner.Visit(name, end=end, couple=["any"])]))[0][0]


def as_row(job, lowered, layout, state):
    place, string, stock, gone = state
    class_of, problem = dict(zip(lowered.cuts, layout.class_of, strict=True)), lowered.problem
    stacks = []
    for track, name in enumerate(lowered.tracks):
        inwards = stock[job.names.index(name)][:: -1 if problem.is_far(track) else 1]
        stacks.append(list(takewhile(lambda cut: not job.yard.cuts[cut].fixed, inwards))[::-1])
    stacks.append(string)
    starts = accumulate(map(len, stacks), initial=STARTS + len(stacks) + 1)
    cuts = [class_of[cut] for cut in chain(*stacks)]
    head = [end_number(job, lowered, place), gone - job.start[3], *starts]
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


def test_each_deadlock_costs_a_visit():
    # Only b suits the exit of A and only d that of B, and each stands behind that exit.
    assert root_bounds(fan("abcd", A="ab", B="cd"))[0] == 4 + 2
    assert root_bounds(fan("abcd", A="ac", B="db"))[0] == 4 + 1


def test_a_cut_in_front_of_an_earlier_one_is_hauled_twice_unless_they_can_go_together():
    assert root_bounds(fan("abc", A="ca", B="b"))[1] == 3 + 1
    assert root_bounds(fan("abc", A="cb", B="a"))[1] == 3


def assert_bounds_hold(yard):
    job = dijkstra.Job(yard)
    onward = all_states(job)
    assume(onward is not None)
    done = {state for state in onward if job.is_done(state)}
    least = [least_to_finish(onward, done, number) for number in range(4)]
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
    ends = [end_number(job, lowered, place) for place in range(len(job.places))]
    for state, found, by_end in zip(least[0], here, beyond, strict=True):
        assert all(bound <= own[state] for bound, own in zip(found, least, strict=False)), state
        assert found[4] or state not in done
        for *_, after in onward[state]:
            bounds, left = by_end[ends[after[0]]], [own.get(after, math.inf) for own in least]
            assert bounds[4] <= 1 + left[0], (state, after)
            assert all(map(operator.le, bounds, left)), (state, after)


@given(free_strategies.yards(max_cuts=4) | free_strategies.yards(max_cuts=6, max_sidings=2))
def test_no_bound_exceeds_the_optimum_at_any_state_of_a_tree(yard):
    assert_bounds_hold(yard)


@given(
    station_strategies.stations(max_cuts=3) | station_strategies.shifts(max_cuts=4, max_sidings=2)
)
def test_no_bound_exceeds_the_optimum_at_any_state_of_a_station(yard):
    assert_bounds_hold(yard)


@given(station_strategies.zones())
def test_no_bound_exceeds_the_optimum_at_any_state_of_a_station_with_zones(yard):
    assert_bounds_hold(yard)


@pytest.mark.parametrize("handovers", range(4))
def test_each_handover_adds_two_visits_and_a_haul(handovers):
    yard = zigzag(handovers, [Cut("a", 2)])
    least = [2 + 2 * handovers, 2 + 2 * handovers]
    assert root_bounds(yard) == least
    cost = planner.solve(yard, objective="visits").cost
    assert [cost.visits, cost.hauled] == least


@numba.njit
def times_at(job, tables, row, times):
    visits, hauled, metres, _ = work_left(job.network, job, tables, row)
    work = ticks_for(job.clock, visits, hauled, metres, least_reversals(job.network, visits))
    return least_times(job.clock, job, tables, row, times, work)


@given(station_strategies.shifts(max_cuts=3), st.randoms(use_true_random=True))
def test_no_bound_on_lateness_or_the_finish_exceeds_the_optimum_along_a_random_walk(yard, chance):
    job, lowered = (
        dijkstra.Job(yard),
        lower(yard, choose_objective(yard, "free", ["late", "finish"])),
    )
    assume(job.has_clock and not lowered.hopeless)
    layout, rows = Layout(lowered.problem), Rows(lowered.problem)
    tables, tick = bound_tables(layout), lowered.objective.tick
    state, clock = job.start, job.clock_at_start
    for _ in range(5):
        best = [job.best([criterion], state, clock) for criterion in ("late", "finish")]
        if None in best:
            return
        lateness = (INCOMPLETE if late is None else late for late in rows.lateness)
        times = np.array([rows.now, max(rows.now, rows.opens[-1]), *lateness])
        row = np.array(as_row(job, lowered, layout, state), np.int16)
        for ticks, (rank, _) in zip(times_at(layout.job(), tables, row, times), best, strict=True):
            assert 500 * tick * ticks <= rank[0], (state, clock)
        if not (visits := list(job.visits(state))):
            return
        _, count, cost, after = chance.choice(visits)
        rows.visit(end_number(job, lowered, after[0]), count)
        state, clock = after, job.clock_after(clock, state, cost, after)
