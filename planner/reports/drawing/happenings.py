"""What a day's events change in a picture, and with which visit each change comes into view."""

from bisect import bisect_left
from collections import Counter, defaultdict
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from planner.domain.clock import Slot
from planner.domain.event_rules import Occupation
from planner.domain.plan import Visit, events_of
from planner.domain.replay import Replay
from planner.domain.stock import Cut
from planner.domain.timing import Timing
from planner.domain.visit_rules import Shunting, in_turn


class Stage(StrEnum):
    """How far a cut is through its operations. Each is a class of `templates/station.css`."""

    UNSERVED = "unserved"
    IN_OPERATION = "in-operation"
    PART_SERVED = "part-served"
    SERVED = ""


class Change(NamedTuple):
    """From this `minute` a track is `kept` by an event, or free.

    It has these cuts `standing`, if a train has come or gone, and some `cuts` are at a new stage.
    """

    minute: Fraction
    track: str
    kept: Slot | None
    standing: tuple[str, ...] | None = None
    cuts: tuple[tuple[Cut, Stage], ...] = ()


def happenings(replay: Replay, timing: Timing | None = None) -> dict[int, list[Change]]:
    """By the first visit that ends no sooner. Those that come later are under one more number."""
    clock, shunting, events = replay.clock(timing), Shunting(replay.yard), events_of(replay.plan)
    to_serve = Counter(cut for event in events for cut in event.cuts)
    found: dict[int, list[Change]] = defaultdict(list)
    last_there, gone = dict[str, int](), 0

    def add(change: Change) -> None:
        since = last_there.get(change.track, 0) + 1
        found[bisect_left(clock.ends, change.minute, since)].append(change)

    def add_departures() -> int:
        for train in shunting.left[gone:]:
            add(Change(clock.cleared[train.train], train.track, None, ()))
        return len(shunting.left)

    gone = add_departures()
    for step, index in zip(in_turn(replay.visits, events), clock.of_step, strict=True):
        slot = clock.slots[index]
        before = [] if isinstance(step, Visit) else [shunting.cuts[cut] for cut in step.cuts]
        shunting.take(step)
        if isinstance(step, Visit):
            last_there[step.to] = shunting.visits
        elif isinstance(slot.what, Occupation):
            to_serve.subtract(step.cuts)
            came = None if step.receive is None else slot.what.cuts
            during = tuple((cut, Stage.IN_OPERATION) for cut in before)
            after = tuple(
                (shunting.cuts[cut], Stage.PART_SERVED if to_serve[cut] else Stage.SERVED)
                for cut in step.cuts
            )
            add(Change(slot.start, step.on, slot, came, during))
            add(Change(slot.end, step.on, None, None, after))
        gone = add_departures()
    return found
