"""Simulated annealing on whole plans.

A trial sends one cut somewhere else and plays the rest of the plan again. Every later cut goes
where it went before, unless that has become worse or something better has come free. So one
change sets off a short chain of repairs.
"""

import math
from typing import NamedTuple

from planner.backends.search.jit import Integers, Records, entry, inlined, record
from planner.backends.search.trips.kernels.board import (
    Board,
    advance,
    copy_cost,
    finished,
    place,
    position,
    rewind,
    takes,
)
from planner.backends.search.trips.kernels.choices import (
    chance,
    choose,
    least_overfilled,
    stays_coupled,
)
from planner.backends.search.trips.kernels.prices import Prices, outlook

# In typical moves: how blindly a trial picks its first change and each repair, and how far
# behind it may fall while the sidings still differ from the plan's.
_TRIAL_NOISE, _REPAIR_NOISE, _MARGIN = 4.0, 0.1, 5.0
_SPLIT_CHANCE = 0.1
"""How often a trial starts in the middle of a drop."""
_TAKE_CHANCE = 0.7
"""How often a cut takes a better siding that the trial has left free."""

STEP = record("cut", "to", "joined", "score")
"""A move of a plan: whether it `joined` the drop before it, and its outlook at the time."""

_COUNTS = ("random", "given", "recorded", "vacancies", "improved", "drops", "wagons", "metres")
_RATES = ("temperature", "typical", "per_drop", "per_wagon", "per_metre", "per_fault", "per_excess")
MOOD = record(*_COUNTS, real=_RATES)
"""The energy of a plan is its cost at the `per_` rates. `drops`, `wagons` and `metres` are caps,
and `typical` is the price of moving an average cut."""


class Annealer(NamedTuple):
    steps: Records
    log: Records
    """With `steps`, the current plan. The last entry holds its cost and its number of steps."""
    step_of: Integers
    """By cut: its step on the trip being played, if it had one."""
    vacated: Integers
    """The last few sidings that the trial has left free where the plan used them."""
    mood: Records
    stages: Integers
    """A row for each stage of the objective: its three weights, and the value to beat."""
    best: Integers
    """The best plan's sidings, trip by trip from the exit inwards; or the plan `given`."""
    best_log: Records


@entry
def anneal(board: Board, prices: Prices, annealer: Annealer, until: int) -> None:
    """Walk along the plan again and again, making trials, until work is up."""
    now, mood = board.now[0], annealer.mood[0]
    advance(board)
    if not mood.recorded:
        rewind(board, 0)
    while now.work < until and not now.full:
        start = now.move
        if finished(board):
            rewind(board, 0)
            now.work += 8
            continue
        if not mood.recorded or not annealer.steps[start].joined or chance(mood) < _SPLIT_CHANCE:
            if _trial(board, prices, annealer):
                _record(board, annealer, start)
                _keep_if_best(board, annealer)
            rewind(board, start)
        place(board, annealer.steps[start].to)
        if now.faults:
            # Only a change before the first fault can mend it.
            rewind(board, 0)


@inlined
def _trial(board: Board, prices: Prices, annealer: Annealer) -> bool:
    """Play to the end from a changed move; False as soon as the result looks too dear."""
    now, mood = board.now[0], annealer.mood[0]
    tolerated = -mood.temperature * math.log(chance(mood))
    # A loss may still be made good by what it has freed.
    margin = _MARGIN * mood.typical * chance(mood)
    mood.vacancies, compared, trip = 0, now.move, -1
    if mood.recorded:
        noise = _TRIAL_NOISE * mood.typical * chance(mood)
        siding = choose(board, prices, mood, annealer.steps[now.move].to, noise)
        if siding < 0:
            return False
        place(board, siding)
    while not finished(board) and not now.full:
        if now.trip - 1 != trip and mood.recorded:
            trip = now.trip - 1
            compared = _note_vacancies(board, annealer, compared, trip)
            differs = board.log[trip].hash != annealer.log[trip].hash
            at_start = board.log[trip].first == now.move
            if at_start and _rise(board, annealer, trip) > tolerated + margin * differs:
                return False
        siding = _next_siding(board, prices, annealer)
        if siding < 0:
            return False
        place(board, siding)
    return not now.full and (not mood.recorded or _rise(board, annealer, board.trips) <= tolerated)


@inlined
def _next_siding(board: Board, prices: Prices, annealer: Annealer) -> int:
    """A rule is broken only while the current plan breaks one too; otherwise -1."""
    mood = annealer.mood[0]
    siding = _follow(board, prices, annealer) if mood.recorded else _first(board, prices, annealer)
    if siding < 0:
        siding = choose(board, prices, mood, -1, _REPAIR_NOISE * mood.typical)
    if siding < 0 and (not mood.recorded or annealer.log[board.trips].faults):
        siding = least_overfilled(board, mood)
    return siding


@inlined
def _note_vacancies(board: Board, annealer: Annealer, compared: int, trip: int) -> int:
    """Compare the plan's steps before `trip` with the board, and look up the trip's own."""
    mood, first = annealer.mood[0], annealer.log[trip].first
    for index in range(compared, first):
        step = annealer.steps[index]
        if board.cuts[step.cut].siding != step.to:
            size = len(annealer.vacated)
            if not mood.vacancies or annealer.vacated[(mood.vacancies - 1) % size] != step.to:
                annealer.vacated[mood.vacancies % size] = step.to
                mood.vacancies += 1
    for index in range(first, annealer.log[trip + 1].first):
        annealer.step_of[annealer.steps[index].cut] = index
    return max(compared, first)


@inlined
def _first(board: Board, prices: Prices, annealer: Annealer) -> int:
    """The same for the first plan, which may be given."""
    now = board.now[0]
    move = board.moves[now.move]
    if annealer.mood[0].given:
        siding: int = annealer.best[board.log[move.trip].first + move.depth]
        move.score = outlook(board, prices, siding)
        return siding
    move.score = 0
    return position(board, now.move) if stays_coupled(board) else -1


@inlined
def _follow(board: Board, prices: Prices, annealer: Annealer) -> int:
    """Where the next cut goes without a fresh choice; -1 if it needs one."""
    now, mood = board.now[0], annealer.mood[0]
    move = board.moves[now.move]
    index = annealer.step_of[move.cut]
    step = annealer.steps[index]
    planned = annealer.log[move.trip].first <= index < annealer.log[move.trip + 1].first
    planned = planned and step.cut == move.cut
    if (step.joined or not planned) and stays_coupled(board):
        move.score = 0
        return position(board, now.move)
    if not planned or step.to == move.siding or not takes(board, step.to, move.cut):
        return -1
    best: int = step.to
    move.score = outlook(board, prices, best)
    if move.score > step.score:
        return -1
    if move.score >= mood.typical / 4:
        for at in range(min(mood.vacancies, len(annealer.vacated))):
            siding = annealer.vacated[at]
            if siding != move.siding and takes(board, siding, move.cut):
                score = outlook(board, prices, siding)
                if score + mood.typical / 8 < move.score and chance(mood) < _TAKE_CHANCE:
                    best, move.score = siding, score
    return best


@inlined
def _rise(board: Board, annealer: Annealer, trip: int) -> float:
    """The change in energy, if the plan costs from this trip on what it did before."""
    mood, total = annealer.mood[0], annealer.log[board.trips]
    new, old = board.log[trip], annealer.log[trip]
    rise = mood.per_fault * (new.faults - old.faults)
    rise += mood.per_drop * (new.drops - old.drops) + mood.per_wagon * (new.wagons - old.wagons)
    rise += mood.per_metre * (new.metres - old.metres)
    excess = _more_excess(total.drops, new.drops - old.drops, mood.drops)
    excess += _more_excess(total.wagons, new.wagons - old.wagons, mood.wagons)
    excess += _more_excess(total.metres, new.metres - old.metres, mood.metres)
    return float(rise + mood.per_excess * excess)


@inlined
def _more_excess(value: int, change: int, cap: int) -> int:
    return max(value + change, cap) - max(value, cap)


@inlined
def _record(board: Board, annealer: Annealer, start: int) -> None:
    """Make the board's plan the current one; they differ from move `start` on."""
    for index in range(start, board.now[0].move):
        step, move = annealer.steps[index], board.moves[index]
        step.cut, step.to, step.score = move.cut, move.to, move.score
        step.joined = move.to == position(board, index)
    mood = annealer.mood[0]
    for trip in range(board.moves[start].trip if mood.recorded else 0, board.trips + 1):
        entry = annealer.log[trip]
        entry.first, entry.hash = board.log[trip].first, board.log[trip].hash
        copy_cost(entry, board.log[trip])
    mood.recorded = 1


@inlined
def _keep_if_best(board: Board, annealer: Annealer) -> None:
    now, mood = board.now[0], annealer.mood[0]
    if now.faults or now.drops > mood.drops or now.wagons > mood.wagons or now.metres > mood.metres:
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
    mood.improved = 1
    for index in range(now.move):
        move = board.moves[index]
        annealer.best[board.log[move.trip].first + move.depth] = move.to
    for trip in range(board.trips + 1):
        annealer.best_log[trip] = board.log[trip]
