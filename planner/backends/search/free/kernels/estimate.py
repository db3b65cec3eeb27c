"""An estimate of what the rest of a plan will cost, as a sum over the cuts of each stack.

It is no lower bound, and only ranks the states of a beam. Each cut has been *assigned* to a block
or a siding, or is *spare*. The sum counts the couplings that must change, what must be carried and
how far, and what stands in front of cuts whose turn comes sooner. Values are in typical visits.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.backends.search.free.kernels.state import (
    NONE,
    Clock,
    Job,
    Network,
    Safety,
    extended,
    extends,
)
from planner.backends.search.jit import Integers, Record, Records, inlined, record

Floats = NDArray[np.float64]

LAST = 2**40
"""The turn of a cut that neither a train nor a due time asks for."""

_MAKE_UP = 40

ASSIGNED = record(
    "group",  # as in the job; the cuts of a delivery with a due time get a group of their own
    "block",  # the block or timed delivery that it is to fill, or NONE
    "train",  # the train of that block, or NONE
    "turn",  # how many runs of cuts are to be put in place before that block; or LAST
    "destination",  # the track that it is bound for, or NONE
    "column",  # of its ways
    "arrives_at",  # an end at which its way is over
    "side",  # 0 if it must arrive there at a near end, 1 at a far end, NONE if either will do
    "before",  # the group that it should follow in its train, or NONE
    "single",  # 1 if its block and the one before are one cut each
    "swappable",  # classes with the same number here may swap assignments; NONE if it may not
    "clashes",  # the classes beside which it may not stand in its train
    "is_ordered",  # 1 if separation rules have a say in the order of its block
    "mark",  # a random number that it shares with cuts of its group and destination
    real=(
        "pull_share",  # its size over the pull limit
        "haul_price",  # of hauling it to one visit
        "run_share",  # its block's runs at the start, over the block's cuts
    ),
)

MOST_STRETCHES = 16
"""A *stretch* is a long run between two parts of a station."""
BEYOND, BEFORE, OUTWARDS = range(0, 3 * MOST_STRETCHES, MOST_STRETCHES)
"""What a cut *needs* is three sets of bits, which start at these: the stretches with an end of its
way beyond them, those with one before them, and those that it must cross from before to beyond."""

END = record(
    "other",  # the other end of its siding if that is worked too, or NONE
    "counts",  # 1 if the track's value is taken as it is read towards this end
    "zone",  # its row of the ways in hand
    "path",  # a bit for each stretch between the assembly track and it
)
WAY = record(
    "stop",  # the end at which the first leg ends
    "needs",
    real=(
        "run",  # the value of the whole way, for a run
        "pull",  # the same for a pull
        "metres",  # of the first leg
        "depth",  # the way from this track is as much work as so many cuts in front
    ),
)
HELD_WAY = record(
    "stops",  # at which a cut is still to be left before its goal
    "needs",
    real=(
        "run",  # as in `WAY`, but without the metres of the first leg
        "pull",  # the same
        "fitting",  # the share of a pull that the first leg has headroom for
        "excess",  # the value of each pull that is held beyond that
    ),
)

RIGHT, JOINED, SAME_KIND, IN_ORDER, LATER_TRAIN, REVERSED, SOONER_TRAIN = range(7)
ON_SPARE, ON_WANTED, DELIVERY_ON_SPARE, ON_DELIVERY = range(7, 11)
"""The kinds of coupling: how a cut stands to its inner neighbour. See `weights.toml`."""

WEIGHTS = (
    *("carried", "hauled", "undone", "due_run", "due_pull", "way_before"),
    *("blocking_run", "blocking_pull", "urgent_run", "urgent_pull"),
    *("close", "close_reversed", "visited", "visited_way", "clear", "roomy"),
    *("held_pull", "held_spare", "held_haul", "held_undone", "held_due", "held_way", "held_close"),
    *("queued", "light", "tail_wanted", "tail_spare", "tail_unsuited", "tail_way", "tail_handover"),
)
"""Each is explained in `weights.toml`."""

WEIGHT = record(
    real=(
        *WEIGHTS,
        "visit",  # the true price of one
        "metre",  # the same
        "reversal",  # the same; 0 in a tree without a clock, where a visit includes one
        "waiting",  # the price of a tick of waiting
        "thrift",  # progress must lower the estimate by this share of its price
        "late",  # the price of a tick by which an order is late
        "barriers",  # the most barrier wagons that any cut needs behind the locomotive
    )
)


class Heuristic(NamedTuple):
    assigned: Records
    """By class."""
    weights: Records
    """One record."""
    couplings: Floats
    """The value of each kind of coupling: in the first row on a track, in the second in hand."""
    urgency: Floats
    """By a difference of turns: it falls from 1 to 0."""
    priority: Floats
    """By turn: what its work weighs, more where it holds up an order that tends to be late."""
    turns: Integers
    """By block."""
    train_sequence: Integers
    """The trains in the order of their turns."""
    order_turn: Integers
    """By order: the turn of a delivery; LAST for a train."""
    awaited_turn: Integers
    """By track: the turn of the first timed delivery to it, or NONE."""
    staying_train: Integers
    """By track: the train that stays there, or NONE."""
    quota: Integers
    """By track: the room for cuts that may end anywhere."""
    metres: Integers
    """Between any two ends, less what every run takes."""
    worked: Integers
    """The ends that may be visited, zone by zone."""
    ends: Records
    ways: Records
    """By end and column: what is left to do for a cut that will be drawn out there."""
    held_ways: Records
    """By zone and column: the same for a cut in the string."""
    stretches: Floats
    """The value of crossing each."""
    whereabouts: Integers
    """By group: a track on which the leading state has a cut of it."""
    first_make_up: Integers
    """By train: its first row of `make_ups`; NONE if any order of its blocks keeps the rules."""
    sorts: Integers
    """By train and class: its column there."""
    make_ups: Integers
    """By a train's part and a next cut: the row of the longer part, counted from the train's first.
    NONE if the train could then not be finished within the separation rules."""


class Prefix(NamedTuple):
    """A track as it is read towards one of its ends, up to some cut."""

    value: float
    soonest: int
    """The least turn of a cut that cannot leave or arrive until those in front have gone."""
    settled: bool
    """Whether all these cuts may stay for good."""
    block: int
    """While it is settled on a train's track: the block that is being filled."""
    filled: int
    """While it is settled: that block's wagons or, on other tracks, the size of the spare cuts.
    The bits from `_MAKE_UP` on hold the train's row of `Heuristic.make_ups`."""
    needs: int
    """What its cuts that must move need."""


class Place(NamedTuple):
    end: int
    track: int
    train: int
    """The train that is made up there, or NONE."""


@inlined
def urgency(heuristic: Heuristic, turns: int) -> float:
    return float(heuristic.urgency[min(max(turns, 0), len(heuristic.urgency) - 1)])


@inlined
def must_cross(network: Network | None, assigned: Record, far: bool) -> bool:
    """Whether a cut on that side of the station must be handed over to the other."""
    if network is None:
        return False
    return bool(assigned.side == 1 - far)


@inlined
def blocking(heuristic: Heuristic, runs: float, pulls: float, turns: int) -> float:
    """The value of cuts that stand in front of one that is due in so many turns."""
    by = heuristic.weights[0]
    urgent = by.urgent_run * runs + by.urgent_pull * pulls
    return float(
        by.blocking_run * runs + by.blocking_pull * pulls + urgency(heuristic, turns) * urgent
    )


@inlined
def _clash(safety: Safety | None, job: Job, heuristic: Heuristic, outer: int, inner: int) -> bool:
    """Whether two cuts of one block must have a barrier put between them."""
    if safety is None:
        return False
    cut = heuristic.assigned[outer]
    return bool(
        cut.clashes & job.classes[inner].classes and cut.block == heuristic.assigned[inner].block
    )


@inlined
def _in_make_up(
    safety: Safety | None, heuristic: Heuristic, train: int, filled: int, outer: int
) -> tuple[int, int]:
    """The wagons of a prefix's `filled`, and its other bits after one more cut or else NONE."""
    if safety is None:
        return filled, 0
    if heuristic.first_make_up[train] == NONE:
        return filled, 0
    part, wagons = divmod(filled, 2**_MAKE_UP)
    longer = heuristic.make_ups[
        heuristic.first_make_up[train] + part, heuristic.sorts[train, outer]
    ]
    return wagons, NONE if longer == NONE else longer << _MAKE_UP


@inlined
def coupling(
    job: Job, heuristic: Heuristic, outer: int, inner: int, far: bool
) -> tuple[int, float]:
    """The kind of a coupling on that side, and the *closeness* of its two cuts' turns.

    That is between 0 and 1, and is made negative if the outer cut's turn comes first.
    """
    cut = heuristic.assigned[outer]
    if inner == NONE:
        spare = RIGHT if cut.destination == NONE else DELIVERY_ON_SPARE
        return (ON_SPARE if cut.turn < LAST else spare), 0.0
    other = heuristic.assigned[inner]
    if must_cross(job.network, cut, far) and must_cross(job.network, other, far):
        # From the other side, the inner one will be the outer.
        cut, other = other, cut
    if _clash(job.safety, job, heuristic, outer, inner):
        return IN_ORDER, 0.0
    if other.group != NONE and other.group == cut.group:
        return (RIGHT if cut.block == other.block else SAME_KIND), 0.0
    if cut.turn == LAST:
        if other.turn < LAST:
            return ON_WANTED, 0.0
        apart = ON_DELIVERY if cut.destination == NONE else DELIVERY_ON_SPARE
        return (RIGHT if cut.destination == other.destination else apart), 0.0
    if other.turn == LAST:
        return ON_SPARE, 0.0
    if cut.before == other.group:
        return (RIGHT if cut.single else JOINED), 0.0
    closeness = urgency(heuristic, abs(cut.turn - other.turn))
    if cut.turn > other.turn:
        return (IN_ORDER if cut.train == other.train else LATER_TRAIN), closeness
    return (REVERSED if cut.train == other.train else SOONER_TRAIN), -closeness


@inlined
def empty_prefix(job: Job, train: int) -> Prefix:
    return Prefix(0.0, LAST, True, job.trains[train].first if train != NONE else 0, 0, 0)


@inlined
def _settled_with(
    job: Job, heuristic: Heuristic, prefix: Prefix, track: int, train: int, outer: int, now: int
) -> Prefix:
    """The prefix with a cut that may stay for good; or as it was, but no longer settled."""
    cut, assigned = job.classes[outer], heuristic.assigned[outer]
    if train == NONE:
        filled = prefix.filled + cut.size * (assigned.destination == NONE)
        may_end = assigned.train == NONE and job.track_sets[cut.ends_on, track]
        if may_end and filled <= heuristic.quota[track]:
            return Prefix(prefix.value, LAST, True, 0, filled, prefix.needs)
        awaited = heuristic.awaited_turn[track]
        return Prefix(
            prefix.value, awaited - 1 if awaited >= now else LAST, False, 0, 0, prefix.needs
        )
    wagons, part = _in_make_up(job.safety, heuristic, train, prefix.filled, outer)
    if part == NONE or not extends(job, job.trains[train], prefix.block, wagons, cut):
        block = min(prefix.block, job.trains[train].stop - 1)
        return Prefix(prefix.value, heuristic.turns[block] - 1, False, 0, 0, prefix.needs)
    block, filled = extended(job, prefix.block, wagons, cut)
    return Prefix(prefix.value, LAST, True, block, filled + part, prefix.needs)


@inlined
def _priority(clock: Clock | None, heuristic: Heuristic, turn: int, now: int) -> float:
    if clock is None:
        return 1.0
    last = len(heuristic.priority) - 1
    return float(heuristic.priority[min(max(turn, now), last)] / heuristic.priority[min(now, last)])


@inlined
def with_cut(
    job: Job,
    heuristic: Heuristic,
    prefix: Prefix,
    place: Place,
    outer: int,
    kind: int,
    closeness: float,
    now: int,
) -> Prefix:
    """The prefix with one more cut, coupled so to the last. The turn `now` is the most urgent."""
    (end, track, train), cut, by = place, heuristic.assigned[outer], heuristic.weights[0]
    value, way = 0.0, heuristic.ways[end, cut.column]
    if prefix.settled:
        prefix = _settled_with(job, heuristic, prefix, track, train, outer, now)
        if prefix.settled:
            return prefix
        value = by.visited + by.visited_way * heuristic.ways[end, 0].metres
        if kind <= SAME_KIND:
            kind = ON_SPARE if cut.turn < LAST else ON_DELIVERY
    run = kind > SAME_KIND
    close = by.close * closeness if closeness > 0 else -by.close_reversed * closeness
    value += heuristic.couplings[0, kind] + close
    value += by.carried * cut.pull_share + by.hauled * cut.haul_price + by.undone * cut.run_share
    value += way.run * run + way.pull * cut.pull_share
    if cut.destination != NONE:
        due = by.due_run * run + by.due_pull * cut.pull_share
        value += urgency(heuristic, cut.turn - now) * due
    if run and cut.before != NONE:
        value += by.way_before * heuristic.metres[track, heuristic.whereabouts[cut.before]]
    if prefix.soonest < cut.turn:
        value += blocking(heuristic, 1.0 * run, cut.pull_share, prefix.soonest - now)
    soonest = min(prefix.soonest, cut.turn)
    value = prefix.value + value * _priority(job.clock, heuristic, soonest, now)
    return Prefix(value, soonest, False, 0, 0, prefix.needs | way.needs)


@inlined
def track_value(job: Job, by: Record, prefix: Prefix, train: int, room: int) -> float:
    """Room is worth most where a whole pull fits, and where it buries nothing."""
    share = min(room, job.pull_limit) / max(job.pull_limit, 1) * (train == NONE)
    return float(prefix.value - share * (by.roomy * share + by.clear * prefix.settled))


@inlined
def _held_way_value(
    network: Network | None, heuristic: Heuristic, cut: Record, kind: int, end: int
) -> float:
    if network is None:
        return 0.0
    way = heuristic.held_ways[heuristic.ends[end].zone, cut.column]
    return float(way.run * (kind > SAME_KIND) + way.pull * cut.pull_share)


@inlined
def held_value(
    job: Job,
    heuristic: Heuristic,
    tail: int,
    kind: int,
    closeness: float,
    haul_price: float,
    now: int,
    end: int,
) -> float:
    """What a cut adds at the string's tail, coupled so to cuts that cost `haul_price` a visit."""
    cut, by = heuristic.assigned[tail], heuristic.weights[0]
    value = heuristic.couplings[1, kind] + by.held_close * abs(closeness)
    value += by.held_haul * cut.haul_price
    by_pull = by.held_pull if cut.turn < LAST else by.held_spare
    value += by_pull * cut.pull_share + by.held_undone * cut.run_share
    value += by.queued * haul_price * (kind > SAME_KIND)
    value += _held_way_value(job.network, heuristic, cut, kind, end)
    return float(value + by.held_due * cut.pull_share * urgency(heuristic, cut.turn - now))
