"""A guess at what the rest of a plan will cost, as a sum over the cuts of each stack.

It is no bound, and only ranks the states of a beam. Each cut has an *aim*. The sum counts the
couplings that must change, what must be carried and how far, and what stands in front of cuts that
are due sooner, the more so the sooner that is.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.backends.search.free.kernels.state import NONE, Job, extended, extends
from planner.backends.search.jit import Integers, Record, Records, inlined, record

Floats = NDArray[np.float64]

LAST = 2**40
"""The rank of a cut that no train wants."""

_WHOLE = ("block", "train", "rank", "goal", "before", "single", "base")
_SHARES = ("pull", "haul", "work")
AIM = record(*_WHOLE, real=_SHARES)
"""By sort. `rank` is how much work comes before its `block`, `goal` the track that it is bound for,
and `before` the group that it should follow; `single` if both are one cut. Sorts of one `base` may
swap aims. It is this share of a `pull`, costs `haul` at each visit, and is this much of the `work`.
"""

RIGHT, JOINED, AKIN, IN_ORDER, LATER_TRAIN, REVERSED, SOONER_TRAIN = range(7)
ON_STRAY, ON_WANTED, BOUND_ON_STRAY, ON_BOUND = range(7, 11)
"""How a cut stands to its inner neighbour."""

WEIGHTS = (
    *("carried", "hauled", "undone", "due_run", "due_pull"),
    *("way_run", "way_pull", "way_before"),
    *("blocking_run", "blocking_pull", "urgent_run", "urgent_pull"),
    *("near", "near_reversed", "visited", "visited_way", "clear", "roomy"),
    *("held_pull", "held_stray", "held_haul", "held_undone", "held_due", "held_way", "held_near"),
    *("queued", "light", "far_wanted", "far_stray", "far_unsuited", "far_way"),
)
WEIGHT = record(real=(*WEIGHTS, "visit", "metre"))
"""The last two are true prices. See `weights.toml` for the others."""


class Guide(NamedTuple):
    aims: Records
    weights: Records
    links: Floats
    """The price of each kind of link: on a track, and in the string."""
    fading: Floats
    """By a difference of ranks: from 1 down to 0."""
    ranks: Integers
    """By block."""
    next_train: Integers
    """By track: the train that stays there, or NONE."""
    quota: Integers
    """By track: the room for cuts that may end anywhere."""
    where: Integers
    """By group: a track on which the state in hand has a cut of it."""


class Pile(NamedTuple):
    """A track from its buffer stop up to some cut."""

    value: float
    soonest: int
    """The least rank of a cut that cannot leave or arrive until those in front have gone."""
    settled: bool
    block: int
    filled: int
    """While it is settled: on a train's track the wagons of its `block`, and elsewhere the room
    that strays take."""


@inlined
def faded(guide: Guide, gap: int) -> float:
    return float(guide.fading[min(max(gap, 0), len(guide.fading) - 1)])


@inlined
def link(job: Job, guide: Guide, outer: int, inner: int) -> tuple[int, float]:
    """The kind of a link, and how near in rank its cuts are: negative if the outer is due first."""
    aim = guide.aims[outer]
    if inner == NONE:
        return (ON_STRAY if aim.rank < LAST else RIGHT if aim.goal == NONE else BOUND_ON_STRAY), 0.0
    other, group = guide.aims[inner], job.sorts[inner].group
    if group != NONE and group == job.sorts[outer].group:
        return (RIGHT if aim.block == other.block else AKIN), 0.0
    if aim.rank == LAST:
        if other.rank < LAST:
            return ON_WANTED, 0.0
        strays = ON_BOUND if aim.goal == NONE else BOUND_ON_STRAY
        return (RIGHT if aim.goal == other.goal else strays), 0.0
    if other.rank == LAST:
        return ON_STRAY, 0.0
    if aim.before == group:
        return (RIGHT if aim.single else JOINED), 0.0
    near = faded(guide, abs(aim.rank - other.rank))
    if aim.rank > other.rank:
        return (IN_ORDER if aim.train == other.train else LATER_TRAIN), near
    return (REVERSED if aim.train == other.train else SOONER_TRAIN), -near


@inlined
def empty_pile(job: Job, train: int) -> Pile:
    return Pile(0.0, LAST, True, job.trains[train].first if train != NONE else 0, 0)


@inlined
def _settles(job: Job, guide: Guide, pile: Pile, track: int, train: int, sort: int) -> Pile:
    """The pile with a cut that may stay for good; or as it was, but no longer settled."""
    cut, aim = job.sorts[sort], guide.aims[sort]
    if train == NONE:
        filled = pile.filled + cut.size * (aim.goal == NONE)
        stays = aim.rank == LAST and job.tracks[cut.ends, track] and filled <= guide.quota[track]
        return Pile(pile.value, LAST, stays, 0, filled * stays)
    if not extends(job, job.trains[train], pile.block, pile.filled, cut):
        due = guide.ranks[min(pile.block, job.trains[train].end - 1)] if len(guide.ranks) else 0
        return Pile(pile.value, due - 1, False, 0, 0)
    block, filled = extended(job, pile.block, pile.filled, cut)
    return Pile(pile.value, LAST, True, block, filled)


@inlined
def stacked(
    job: Job,
    guide: Guide,
    pile: Pile,
    track: int,
    train: int,
    sort: int,
    kind: int,
    near: float,
    now: int,
) -> Pile:
    """With one more cut, linked so to the last. Cuts of rank `now` are the most urgent."""
    aim, by = guide.aims[sort], guide.weights[0]
    value = 0.0
    if pile.settled:
        pile = _settles(job, guide, pile, track, train, sort)
        if pile.settled:
            return pile
        value = by.visited + by.visited_way * job.distance[track, len(job.capacity) - 1]
        if kind <= AKIN:
            kind = ON_STRAY if aim.rank < LAST else ON_BOUND
    run = kind > AKIN
    value += guide.links[0, kind] + (by.near * near if near > 0 else -by.near_reversed * near)
    value += by.carried * aim.pull + by.hauled * aim.haul + by.undone * aim.work
    if aim.goal != NONE:
        value += job.distance[track, aim.goal] * (by.way_run * run + by.way_pull * aim.pull)
        value += faded(guide, aim.rank - now) * (by.due_run * run + by.due_pull * aim.pull)
    if run and aim.before != NONE:
        value += by.way_before * job.distance[track, guide.where[aim.before]]
    if pile.soonest < aim.rank:
        urgent = by.urgent_run * run + by.urgent_pull * aim.pull
        value += by.blocking_run * run + by.blocking_pull * aim.pull
        value += faded(guide, pile.soonest - now) * urgent
    return Pile(pile.value + value, min(pile.soonest, aim.rank), False, 0, 0)


@inlined
def track_value(job: Job, by: Record, pile: Pile, train: int, room: int) -> float:
    """Room is worth most where a whole pull fits, and where it buries nothing."""
    share = min(room, job.limit) / max(job.limit, 1) * (train == NONE)
    return float(pile.value - share * (by.roomy * share + by.clear * pile.settled))


@inlined
def held_value(guide: Guide, sort: int, kind: int, near: float, haul: float, now: int) -> float:
    """What a cut adds at the string's far end, linked so to those that cost `haul` a visit."""
    aim, by = guide.aims[sort], guide.weights[0]
    value = guide.links[1, kind] + by.held_near * abs(near) + by.held_haul * aim.haul
    value += (
        by.held_pull if aim.rank < LAST else by.held_stray
    ) * aim.pull + by.held_undone * aim.work
    value += by.queued * haul * (kind > AKIN)
    return float(value + by.held_due * aim.pull * faded(guide, aim.rank - now))
