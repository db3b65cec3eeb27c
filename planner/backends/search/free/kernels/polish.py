"""Improves a plan by small changes: a visit left out, sent elsewhere, parted elsewhere or put off.

Visits are kept as *orders* that name cuts, so that the later ones follow their cuts after a change.
Here each cut is a sort of its own.
"""

from typing import NamedTuple

import numpy as np

from planner.backends.search.free.kernels.state import (
    GONE,
    NONE,
    STARTS,
    Job,
    Row,
    extended,
    extends,
    looks_done,
)
from planner.backends.search.jit import Integers, Record, Records, entry, inlined, kernel, record

ORDER = record("couples", "cut", "far", "track", "onto")
"""To couple: go where `cut` stands, and take down to it. To uncouple: leave all up to `cut` or, if
that is for no train, until `far` is the far end; `onto` that cut if it is at an exit, and
otherwise on `track`."""

NOW = record("at", "count", "work", "improved")
"""The plan has `count` orders, and those before `at` have been made on the base."""

_FARTHEST_PUT_OFF = 4


class Scene(NamedTuple):
    """The string is the last stack."""

    below: Integers
    stack: Integers
    """By cut; NONE once it has left."""
    top: Integers
    size: Integers
    """By stack."""
    counts: Integers
    """See the names below."""


PLACE, LEFT, HELD, VISITS, HAULED, METRES = range(6)


class Polisher(NamedTuple):
    orders: Records
    tried: Records
    base: Scene
    trial: Scene
    plan: Integers
    """By visit of the plan that was played last: its track and count."""
    row: Row
    stages: Integers
    best: Integers
    """The plan's visits, wagons hauled and metres."""
    best_plan: Integers
    now: Records


@inlined
def _fill(to: Integers, origin: Integers) -> None:
    for at in range(len(to)):
        to[at] = origin[at]


@inlined
def _copy_order(to: Record, origin: Record) -> None:
    to.couples, to.cut, to.far = origin.couples, origin.cut, origin.far
    to.track, to.onto = origin.track, origin.onto


@inlined
def _shift(job: Job, scene: Scene, origin: int, to: int) -> int:
    """Move the top cut of one stack to another, and return it."""
    cut, string = scene.top[origin], len(job.capacity)
    sort = job.sorts[cut]
    scene.top[origin], scene.below[cut] = scene.below[cut], scene.top[to]
    scene.top[to], scene.stack[cut] = cut, to
    scene.size[origin] -= sort.size
    scene.size[to] += sort.size
    scene.counts[HELD] += sort.wagons if to == string else -sort.wagons
    return int(cut)


@inlined
def _let_leave(job: Job, scene: Scene, row: Row) -> None:
    assembly = len(job.capacity) - 1
    while scene.counts[LEFT] < job.leaving:
        train, count, cut = job.trains[scene.counts[LEFT]], 0, scene.top[assembly]
        if scene.size[assembly] < train.length:
            return
        while cut != NONE:
            row[count], count, cut = cut, count + 1, scene.below[cut]
        block, wagons = train.first, 0
        for at in range(count - 1, -1, -1):
            if not extends(job, train, block, wagons, job.sorts[row[at]]):
                return
            block, wagons = extended(job, block, wagons, job.sorts[row[at]])
        if block < train.end:
            return
        for at in range(count):
            scene.stack[row[at]] = NONE
        scene.top[assembly], scene.size[assembly] = NONE, 0
        scene.counts[LEFT] += 1


@kernel
def _obey(job: Job, polisher: Polisher, scene: Scene, order: Record) -> bool:
    """False if that breaks a rule. An order that has nothing left to do is no visit."""
    string, counts, count = len(job.capacity), scene.counts, 0
    track, held = scene.stack[order.cut], counts[HELD]
    if order.couples and track != string:
        if track == NONE:
            return False
        while scene.top[string] != order.cut:
            _shift(job, scene, track, string)
            count += 1
    elif not order.couples:
        track = order.track
        if order.onto != NONE and 0 <= scene.stack[order.onto] < string:
            track = (
                scene.stack[order.onto]
                if scene.top[scene.stack[order.onto]] == order.onto
                else track
            )
        by_far = job.sorts[order.cut].group == NONE
        by_far = by_far and (order.far == NONE or scene.stack[order.far] == string)
        while scene.top[string] != order.far if by_far else scene.stack[order.cut] == string:
            if not job.tracks[job.sorts[_shift(job, scene, string, track)].allowed, track]:
                return False
            count -= 1
    polisher.now[0].work += 4 + abs(count)
    if not count:
        return True
    polisher.plan[counts[VISITS], 0], polisher.plan[counts[VISITS], 1] = track, count
    counts[VISITS], counts[HAULED] = counts[VISITS] + 1, counts[HAULED] + held
    counts[METRES], counts[PLACE] = counts[METRES] + job.distance[counts[PLACE], track], track
    fits = scene.size[track] <= job.capacity[track] and scene.size[string] <= job.limit
    if track == string - 1:
        _let_leave(job, scene, polisher.row)
    return bool(fits)


@inlined
def _is_done(job: Job, scene: Scene, row: Row) -> bool:
    """Each train that stays has one track here, so `looks_done` is exact."""
    at = STARTS + len(scene.top) + 1
    for stack in range(len(scene.top)):
        row[STARTS + stack], cut = at, scene.top[stack]
        while cut != NONE:
            at, cut = at + 1, scene.below[cut]
        place, cut = at, scene.top[stack]
        while cut != NONE:
            row[place - 1], place, cut = cut, place - 1, scene.below[cut]
    row[STARTS + len(scene.top)], row[GONE] = at, scene.counts[LEFT]
    return looks_done(job, row)


@inlined
def _is_better(polisher: Polisher) -> bool:
    for stage in range(len(polisher.stages)):
        change = 0.0
        for index in range(3):
            gain = polisher.trial.counts[VISITS + index] - polisher.best[index]
            change += polisher.stages[stage, index] * np.float64(gain)
        if change:
            return bool(change < 0)
    return False


@kernel
def _try(job: Job, polisher: Polisher, count: int, replaced: int) -> bool:
    """Play so many `tried` orders in place of the next few, then the rest; keep them if better."""
    now, base, trial = polisher.now[0], polisher.base, polisher.trial
    _fill(trial.below, base.below)
    _fill(trial.stack, base.stack)
    _fill(trial.top, base.top)
    _fill(trial.size, base.size)
    _fill(trial.counts, base.counts)
    now.work += len(base.below) // 4
    for at in range(now.at + replaced - count, now.count):
        index = at - (now.at + replaced - count)
        if not _obey(
            job, polisher, trial, polisher.tried[index] if index < count else polisher.orders[at]
        ):
            return False
    if not (_is_better(polisher) and _is_done(job, trial, polisher.row)):
        return False
    now.at, now.improved = now.at + replaced - count, 1
    for index in range(count):
        _copy_order(polisher.orders[now.at + index], polisher.tried[index])
    for index in range(3):
        polisher.best[index] = trial.counts[VISITS + index]
    for index in range(2 * trial.counts[VISITS]):
        polisher.best_plan[index // 2, index % 2] = polisher.plan[index // 2, index % 2]
    return True


@inlined
def _try_uncoupling(job: Job, polisher: Polisher, order: Record) -> bool:
    tried, base, string = polisher.tried[0], polisher.base, len(job.capacity)
    for track in range(string):
        tried.track, tried.onto = track, NONE
        if track != order.track and _try(job, polisher, 1, 1):
            return True
    tried.track, tried.onto, tried.cut = order.track, order.onto, base.top[string]
    while tried.cut != NONE:
        tried.far = base.below[tried.cut]
        if tried.cut != order.cut and _try(job, polisher, 1, 1):
            return True
        tried.cut = tried.far
    return False


@inlined
def _try_coupling(job: Job, polisher: Polisher, order: Record) -> bool:
    tried, base = polisher.tried[0], polisher.base
    track = base.stack[order.cut]
    tried.cut, size = (
        base.top[track] if track < len(job.capacity) else NONE,
        base.size[len(job.capacity)],
    )
    while tried.cut != NONE and size + job.sorts[tried.cut].size <= job.limit:
        if tried.cut != order.cut and _try(job, polisher, 1, 1):
            return True
        tried.cut, size = base.below[tried.cut], size + job.sorts[tried.cut].size
    return False


@inlined
def _try_changes(job: Job, polisher: Polisher) -> bool:
    now, orders, tried = polisher.now[0], polisher.orders, polisher.tried
    for passed in range(min(_FARTHEST_PUT_OFF + 1, now.count - now.at)):
        for index in range(passed):
            _copy_order(tried[index], orders[now.at + 1 + index])
        _copy_order(tried[passed], orders[now.at])
        # Left out, alone or with a later one; or put off past some.
        if _try(job, polisher, max(passed - 1, 0), passed + 1):
            return True
        if passed and _try(job, polisher, passed + 1, passed + 1):
            return True
    _copy_order(tried[0], orders[now.at])
    if orders[now.at].couples:
        return _try_coupling(job, polisher, orders[now.at])
    return _try_uncoupling(job, polisher, orders[now.at])


@entry
def polish(job: Job, polisher: Polisher, until: int) -> None:
    """Go along the plan, keeping each change that helps, until it ends or work is up."""
    now = polisher.now[0]
    while now.at < now.count and now.work < until:
        if not _try_changes(job, polisher):
            _obey(job, polisher, polisher.base, polisher.orders[now.at])
            now.at += 1
