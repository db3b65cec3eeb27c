"""Local search on a plan: a visit is left out, sent elsewhere, parted elsewhere or put off.

On a station, several visits may also change their place in the plan together.
"""

from typing import NamedTuple

import numpy as np

from planner.backends.search.free.kernels.playing import (
    VISITS,
    LinkedYard,
    end_for,
    is_done,
    play,
    string_load,
    turn_round,
)
from planner.backends.search.free.kernels.state import NONE, Job, Load, Network, Row
from planner.backends.search.jit import Integers, Record, Records, entry, inlined, kernel, record

PROGRESS = record(
    "at",  # the instruction that changes are tried at; those before it are made on the base
    "count",  # instructions in the plan
    "work",  # done so far, in about the time that it takes to read one cut
    "improved",  # 1 if `best_plan` has changed since it was last taken
)

_FARTHEST_PUT_OFF = 4


class Polisher(NamedTuple):
    instructions: Records
    tried: Records
    """The instructions that are tried in place of the next few."""
    base: LinkedYard
    """The yard before the instruction that changes are tried at."""
    trial: LinkedYard
    plan: Integers
    """By visit of the plan that was played last: its end and count."""
    scratch: Row
    stages: Integers
    best: Integers
    """The counts of the best plan's cost."""
    best_plan: Integers
    progress: Records
    """One record."""


@inlined
def _fill(to: Integers, origin: Integers) -> None:
    for at in range(len(to)):
        to[at] = origin[at]


@inlined
def _copy_instruction(to: Record, origin: Record) -> None:
    to.couples, to.cut, to.tail = origin.couples, origin.cut, origin.tail
    to.onto, to.track, to.far = origin.onto, origin.track, origin.far


@inlined
def _play(
    job: Job, polisher: Polisher, yard: LinkedYard, held: Load, instruction: Record
) -> tuple[bool, Load]:
    is_legal, moved, held = play(job, yard, held, instruction, polisher.plan, polisher.scratch)
    polisher.progress[0].work += 4 + moved
    return is_legal, held


@inlined
def _is_better(polisher: Polisher) -> bool:
    for stage in range(len(polisher.stages)):
        change = 0.0
        for index in range(len(polisher.best)):
            more = polisher.trial.counts[VISITS + index] - polisher.best[index]
            change += polisher.stages[stage, index] * np.float64(more)
        if change:
            return bool(change < 0)
    return False


@kernel
def _try(job: Job, polisher: Polisher, count: int, replaced: int) -> bool:
    """Play so many `tried` instructions in place of the next few, and then the rest of the plan.

    They are kept if that does the job at a lower cost.
    """
    progress, base, trial = polisher.progress[0], polisher.base, polisher.trial
    _fill(trial.below, base.below)
    _fill(trial.stack, base.stack)
    _fill(trial.top, base.top)
    _fill(trial.size, base.size)
    _fill(trial.counts, base.counts)
    progress.work += len(base.below) // 4
    first, held = progress.at + replaced - count, string_load(job, base)
    for at in range(first, progress.count):
        is_new = at - first < count
        instruction = polisher.tried[at - first] if is_new else polisher.instructions[at]
        is_legal, held = _play(job, polisher, trial, held, instruction)
        if not is_legal:
            return False
    if not (_is_better(polisher) and is_done(job, trial, polisher.scratch)):
        return False
    progress.at, progress.improved = first, 1
    for index in range(count):
        _copy_instruction(polisher.instructions[first + index], polisher.tried[index])
    for index in range(len(polisher.best)):
        polisher.best[index] = trial.counts[VISITS + index]
    for index in range(2 * trial.counts[VISITS]):
        polisher.best_plan[index // 2, index % 2] = polisher.plan[index // 2, index % 2]
    return True


@inlined
def _try_uncoupling(job: Job, polisher: Polisher, given: Record) -> bool:
    tried, base = polisher.tried[0], polisher.base
    for track in range(job.track_count):
        tried.track, tried.onto = track, NONE
        if track != given.track and _try(job, polisher, 1, 1):
            return True
    tried.track, tried.onto, tried.cut = given.track, given.onto, base.top[job.string]
    while tried.cut != NONE:
        tried.tail = base.below[tried.cut]
        if tried.cut != given.cut and _try(job, polisher, 1, 1):
            return True
        tried.cut = tried.tail
    return False


@inlined
def _next_inwards(job: Job, yard: LinkedYard, track: int, is_back: bool, cut: int) -> int:
    """The cut that is coupled after this one at an end of a track; the first one after NONE."""
    turn_round(job.network, yard, track, is_back)
    following = yard.top[track] if cut == NONE else yard.below[cut]
    turn_round(job.network, yard, track, is_back)
    return int(following)


@inlined
def _try_coupling(job: Job, polisher: Polisher, given: Record) -> bool:
    tried, base = polisher.tried[0], polisher.base
    track, size = base.stack[given.cut], base.size[job.string]
    if track == job.string:
        return False
    is_back = end_for(job.network, job, base, track, given.far) != track
    tried.cut = _next_inwards(job, base, track, is_back, NONE)
    while tried.cut != NONE and size + job.classes[tried.cut].size <= job.pull_limit:
        if tried.cut != given.cut and _try(job, polisher, 1, 1):
            return True
        size += job.classes[tried.cut].size
        tried.cut = _next_inwards(job, base, track, is_back, tried.cut)
    return False


@inlined
def _errand_ends(polisher: Polisher, at: int) -> int:
    """An *errand* starts and ends with no string. Returns one past its last instruction."""
    while at < polisher.progress[0].count and polisher.instructions[at].tail != NONE:
        at += 1
    return min(at + 1, polisher.progress[0].count)


@kernel
def _try_exchanging(job: Job, polisher: Polisher, middle: int, stop: int) -> bool:
    """The instructions from `middle` up to `stop` come before those that lead up to them."""
    at = polisher.progress[0].at
    for index in range(stop - at):
        origin = at + (middle - at + index) % (stop - at)
        _copy_instruction(polisher.tried[index], polisher.instructions[origin])
    return _try(job, polisher, stop - at, stop - at)


@inlined
def _try_errands(network: Network | None, job: Job, polisher: Polisher) -> bool:
    """Put this errand off, or make a later one first. That may save a long run on a station."""
    if network is None:
        return False
    if network.is_tree or polisher.base.top[job.string] != NONE:
        return False
    first = start = _errand_ends(polisher, polisher.progress[0].at)
    while start < polisher.progress[0].count:
        stop = _errand_ends(polisher, start)
        if _try_exchanging(job, polisher, first, stop):
            return True
        if start > first and _try_exchanging(job, polisher, start, stop):
            return True
        start = stop
    return False


@inlined
def _try_changes(job: Job, polisher: Polisher) -> bool:
    at, instructions, tried = polisher.progress[0].at, polisher.instructions, polisher.tried
    for passed in range(min(_FARTHEST_PUT_OFF + 1, polisher.progress[0].count - at)):
        for index in range(passed):
            _copy_instruction(tried[index], instructions[at + 1 + index])
        _copy_instruction(tried[passed], instructions[at])
        # Left out, alone or with a later one; or put off past some.
        if _try(job, polisher, max(passed - 1, 0), passed + 1):
            return True
        if passed and _try(job, polisher, passed + 1, passed + 1):
            return True
    if _try_errands(job.network, job, polisher):
        return True
    _copy_instruction(tried[0], instructions[at])
    if instructions[at].couples:
        return _try_coupling(job, polisher, instructions[at])
    return _try_uncoupling(job, polisher, instructions[at])


@entry
def polish(job: Job, polisher: Polisher, until: int) -> None:
    """Go along the plan, keeping each change that helps, until it ends or work is up."""
    progress = polisher.progress[0]
    while progress.at < progress.count and progress.work < until:
        if not _try_changes(job, polisher):
            held = string_load(job, polisher.base)
            _play(job, polisher, polisher.base, held, polisher.instructions[progress.at])
            progress.at += 1
