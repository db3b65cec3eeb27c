"""Simulated annealing on whole plans.

A trial sends one cut somewhere else and plays the rest of the plan again. Every later cut goes
where it went before, unless that has become worse or something better has come free. So one
change sets off a short chain of repairs.
"""

import math
from typing import NamedTuple

from planner.backends.search.jit import Integers, Records, entry, inlined, record
from planner.backends.search.trips.kernels.choices import (
    choose,
    least_overfilled,
    stays_coupled,
    uniform,
)
from planner.backends.search.trips.kernels.prices import Prices, placement_bound
from planner.backends.search.trips.kernels.yard_state import (
    YardState,
    accepts,
    advance,
    copy_cost,
    finished,
    locomotive_at,
    place,
    rewind,
)

# The next three are in prices of a typical move.
_TRIAL_NOISE = 4.0
"""The most noise added to each siding's score when a trial picks its first change."""
_REPAIR_NOISE = 0.1
"""The same when it picks a siding for a later cut."""
_MARGIN = 5.0
"""How much dearer than the current plan a trial may be, for as long as their yards differ."""
_SPLIT_CHANCE = 0.1
"""How often a trial starts in the middle of a drop."""
_TAKE_CHANCE = 0.7
"""How often a cut takes a better siding that the trial has left free."""

STEP = record(
    "cut",  # the blocker
    "to",  # the siding on which it is placed
    "joined",  # 1 if it is in the same drop as the move before
    "score",  # the `placement_bound` of that choice when it was made, a price
)
"""A move of the current plan."""

ANNEALING_STATE = record(
    "random",  # the counter from which random numbers are made
    "warm_start",  # 1 if the first plan is to be copied from `Annealer.best`
    "has_plan",  # 1 once there is a current plan
    "vacancies",  # how many sidings this trial has added to `Annealer.vacated`
    "improved",  # 1 if `Annealer.best` holds a plan that has not been reported
    "drops",  # the cap on drops
    "wagons",  # the cap on wagons
    "metres",  # the cap on metres
    real=(
        "temperature",  # the mean rise in energy that a trial may make
        "typical",  # the price of moving an average cut an average distance
        "per_drop",  # the energy of a drop
        "per_wagon",  # the energy of a wagon moved
        "per_metre",  # the energy of a metre
        "per_violation",  # the energy of a unit of length that breaks a rule
        "per_excess",  # the energy of each drop, wagon or metre over its cap
    ),
)
"""Annealing minimises a plan's *energy*: its cost and its penalties, at the `per_` rates."""


class Annealer(NamedTuple):
    steps: Records
    """The current plan, as a `STEP` for each move."""
    log: Records
    """A `TRIP` for each of its trips. The last entry holds its cost and its number of steps."""
    step_of: Integers
    """By cut: its step on the trip being played, if it had one."""
    vacated: Integers
    """The last few sidings that the trial has left free where the plan used them."""
    state: Records
    """One `ANNEALING_STATE`."""
    stages: Integers
    """A row for each stage of the objective: its three weights, and the value to beat."""
    best: Integers
    """The siding of each blocker in the best plan, trip by trip from the exit inwards."""
    best_log: Records
    """The best plan's `log`."""


@entry
def anneal(yard: YardState, prices: Prices, annealer: Annealer, until: int) -> None:
    """Walk along the plan again and again, making trials, until the work done reaches `until`."""
    now, state = yard.now[0], annealer.state[0]
    advance(yard)
    if not state.has_plan:
        rewind(yard, 0)
    while now.work < until and not now.overflowed:
        start = now.move
        if finished(yard):
            rewind(yard, 0)
            now.work += 8
            continue
        if not state.has_plan or not annealer.steps[start].joined or uniform(state) < _SPLIT_CHANCE:
            if _trial(yard, prices, annealer):
                _record(yard, annealer, start)
                _keep_if_best(yard, annealer)
            rewind(yard, start)
        place(yard, annealer.steps[start].to)
        if now.violation:
            # Only a change before the first violation can mend it.
            rewind(yard, 0)


@inlined
def _trial(yard: YardState, prices: Prices, annealer: Annealer) -> bool:
    """Play to the end from a changed move; False as soon as the result looks too dear."""
    now, state = yard.now[0], annealer.state[0]
    tolerated = -state.temperature * math.log(uniform(state))
    # A trial that is dearer so far may yet gain from the sidings that it has left free.
    margin = _MARGIN * state.typical * uniform(state)
    state.vacancies, compared, trip = 0, now.move, -1
    if state.has_plan:
        noise = _TRIAL_NOISE * state.typical * uniform(state)
        siding = choose(yard, prices, state, annealer.steps[now.move].to, noise)
        if siding < 0:
            return False
        place(yard, siding)
    while not finished(yard) and not now.overflowed:
        if now.trip - 1 != trip and state.has_plan:
            trip = now.trip - 1
            compared = _note_vacancies(yard, annealer, compared, trip)
            differs = yard.log[trip].hash != annealer.log[trip].hash
            at_start = yard.log[trip].first == now.move
            if at_start and _energy_change(yard, annealer, trip) > tolerated + margin * differs:
                return False
        siding = _next_siding(yard, prices, annealer)
        if siding < 0:
            return False
        place(yard, siding)
    return not now.overflowed and (
        not state.has_plan or _energy_change(yard, annealer, yard.trips) <= tolerated
    )


@inlined
def _next_siding(yard: YardState, prices: Prices, annealer: Annealer) -> int:
    """The next cut's siding, or -1 if none. It breaks a rule only if the current plan does too."""
    state = annealer.state[0]
    siding = (
        _repeat_choice(yard, prices, annealer)
        if state.has_plan
        else _first_choice(yard, prices, annealer)
    )
    if siding < 0:
        siding = choose(yard, prices, state, -1, _REPAIR_NOISE * state.typical)
    if siding < 0 and (not state.has_plan or annealer.log[yard.trips].violation):
        siding = least_overfilled(yard, state)
    return siding


@inlined
def _note_vacancies(yard: YardState, annealer: Annealer, compared: int, trip: int) -> int:
    """Note the sidings that the trial has left free before `trip`, and index that trip's steps.

    Steps before `compared` have been looked at already. Returns its new value.
    """
    state, first = annealer.state[0], annealer.log[trip].first
    for index in range(compared, first):
        step = annealer.steps[index]
        if yard.cuts[step.cut].siding != step.to:
            size = len(annealer.vacated)
            if not state.vacancies or annealer.vacated[(state.vacancies - 1) % size] != step.to:
                annealer.vacated[state.vacancies % size] = step.to
                state.vacancies += 1
    for index in range(first, annealer.log[trip + 1].first):
        annealer.step_of[annealer.steps[index].cut] = index
    return max(compared, first)


@inlined
def _first_choice(yard: YardState, prices: Prices, annealer: Annealer) -> int:
    """Where the next cut goes in the first plan, if that is settled already; otherwise -1."""
    now = yard.now[0]
    move = yard.moves[now.move]
    if annealer.state[0].warm_start:
        siding: int = annealer.best[yard.log[move.trip].first + move.depth]
        move.score = placement_bound(yard, prices, siding)
        return siding
    move.score = 0
    return locomotive_at(yard, now.move) if stays_coupled(yard) else -1


@inlined
def _repeat_choice(yard: YardState, prices: Prices, annealer: Annealer) -> int:
    """Where the next cut goes without a fresh choice; -1 if it needs one."""
    now, state = yard.now[0], annealer.state[0]
    move = yard.moves[now.move]
    index = annealer.step_of[move.cut]
    step = annealer.steps[index]
    planned = annealer.log[move.trip].first <= index < annealer.log[move.trip + 1].first
    planned = planned and step.cut == move.cut
    if (step.joined or not planned) and stays_coupled(yard):
        move.score = 0
        return locomotive_at(yard, now.move)
    if not planned or step.to == move.siding or not accepts(yard, step.to, move.cut):
        return -1
    best: int = step.to
    move.score = placement_bound(yard, prices, best)
    if move.score > step.score:
        return -1
    if move.score >= state.typical / 4:
        for at in range(min(state.vacancies, len(annealer.vacated))):
            siding = annealer.vacated[at]
            if siding != move.siding and accepts(yard, siding, move.cut):
                score = placement_bound(yard, prices, siding)
                if score + state.typical / 8 < move.score and uniform(state) < _TAKE_CHANCE:
                    best, move.score = siding, score
    return best


@inlined
def _energy_change(yard: YardState, annealer: Annealer, trip: int) -> float:
    """The change in energy, if the plan costs from this trip on what it did before."""
    state, total = annealer.state[0], annealer.log[yard.trips]
    new, old = yard.log[trip], annealer.log[trip]
    change = state.per_violation * (new.violation - old.violation)
    change += state.per_drop * (new.drops - old.drops) + state.per_wagon * (new.wagons - old.wagons)
    change += state.per_metre * (new.metres - old.metres)
    excess = _more_excess(total.drops, new.drops - old.drops, state.drops)
    excess += _more_excess(total.wagons, new.wagons - old.wagons, state.wagons)
    excess += _more_excess(total.metres, new.metres - old.metres, state.metres)
    return float(change + state.per_excess * excess)


@inlined
def _more_excess(value: int, change: int, cap: int) -> int:
    return max(value + change, cap) - max(value, cap)


@inlined
def _record(yard: YardState, annealer: Annealer, start: int) -> None:
    """Make the plan in `yard` the current one. They differ from move `start` on."""
    for index in range(start, yard.now[0].move):
        step, move = annealer.steps[index], yard.moves[index]
        step.cut, step.to, step.score = move.cut, move.to, move.score
        step.joined = move.to == locomotive_at(yard, index)
    state = annealer.state[0]
    for trip in range(yard.moves[start].trip if state.has_plan else 0, yard.trips + 1):
        entry = annealer.log[trip]
        entry.first, entry.hash = yard.log[trip].first, yard.log[trip].hash
        copy_cost(entry, yard.log[trip])
    state.has_plan = 1


@inlined
def _keep_if_best(yard: YardState, annealer: Annealer) -> None:
    now, state = yard.now[0], annealer.state[0]
    if (
        now.violation
        or now.drops > state.drops
        or now.wagons > state.wagons
        or now.metres > state.metres
    ):
        return
    better = False
    for stage in range(len(annealer.stages)):
        row = annealer.stages[stage]
        value = row[0] * now.drops + row[1] * now.wagons + row[2] * now.metres
        if value > row[3] and not better:
            return
        better, row[3] = better or value < row[3], value
    if not better:
        return
    state.improved = 1
    for index in range(now.move):
        move = yard.moves[index]
        annealer.best[yard.log[move.trip].first + move.depth] = move.to
    for trip in range(yard.trips + 1):
        annealer.best_log[trip] = yard.log[trip]
