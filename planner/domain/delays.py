"""Why something is late: the chain of visits, events and pauses that led up to it.

Each of them starts as soon as one other has ended, so the chain has no slack. It is the critical
path of this plan, and says nothing of what another plan could do.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction

from attrs import frozen

from planner.domain.clock import Clock, Deadline, Slot
from planner.domain.day import Arrival, Operation
from planner.domain.event_rules import Occupation
from planner.domain.language import Language, load_language
from planner.domain.orders import Order
from planner.domain.plan import MadeUp
from planner.domain.values import exact_minutes

_MOST_CAUSES = 4


@frozen
class Cause:
    """So many `minutes` went on `what`, with the `name` and the `track` that it has.

    That is the work of the "locomotive", an "operation", the inspection of an "arrival", a "train"
    that keeps its track, the crew's "break", or the "closure" or the "opening" of a track.
    """

    what: str
    minutes: float
    name: str | None = None
    track: str | None = None


@frozen
class Delay:
    """An order, an arrival or an operation was `due`, and `met` that so many minutes `late`.

    An arrival meets it when it is received, a train with `from` when it is sent; `track` is where.
    The `causes`, longest first, fill the time from minute `since` until then. The chain began
    there with the coming of the `arrival` that is named, if one is.
    """

    of: Order | Arrival | Operation
    due: float
    met: float
    late: float
    track: str
    since: float
    causes: tuple[Cause, ...]
    arrival: str | None = None

    def text(self, say: Language, time: Callable[[float], str] | None = None) -> str:
        """In sentences. `time` puts a minute into words, such as a time of day."""
        at = time or (lambda minute: say("delay.minute", minute=say.number(minute, 3)))
        blanks = {"due": at(self.due), "met": at(self.met), "track": self.track}
        blanks |= {"late": _length(self.late, say), "since": at(self.since)}
        if not isinstance(self.of, Order):
            key, name = "held" if isinstance(self.of, Arrival) else "operation", self.of.id
        elif self.of.train is None:
            key, name = "delivery", " / ".join(self.of.deliver_to)
        else:
            key, name = "train", self.of.train
        what = say(f"delay.{key}", name=name, **blanks)
        causes = [
            say(f"delay.cause.{own.what}", length=_length(own.minutes, say), **_names(own))
            for own in self.causes[:_MOST_CAUSES]
        ]
        if rest := sum(own.minutes for own in self.causes[_MOST_CAUSES:]):
            causes.append(say("delay.cause.other", length=_length(rest, say)))
        key = (
            "for_track"
            if key == "held"
            else "from_start"
            if self.arrival is None
            else "from_arrival"
        )
        key += "" if causes else "_alone"
        why = say(f"delay.{key}", causes=", ".join(causes), name=self.arrival, **blanks)
        return f"{what} {why}"

    def __str__(self) -> str:
        return self.text(load_language("en"))


def delays(clock: Clock) -> tuple[Delay, ...]:
    """All that counts in `late`, the latest first."""
    late = sorted((own for own in clock.deadlines if own.late), key=lambda own: -own.late)
    return tuple(_delay(clock, own) for own in late)


def _delay(clock: Clock, deadline: Deadline) -> Delay:
    assert deadline.slot is not None
    chain = [clock.slots[deadline.slot]]
    while (before := chain[-1].after) is not None:
        chain.append(clock.slots[before])
    first, since, arrival = chain[-1], Fraction(), None
    parts = [part for slot in chain for part in _parts(slot)]
    if isinstance(first.what, Occupation) and first.what.earliest == first.free > 0:
        since, arrival = first.free, first.what.event.receive
    else:
        parts.append((("opening", None, first.track), Fraction(), first.free))
    # What happened before a train came did not keep it outside.
    if isinstance(deadline.of, Arrival) and since <= (offered := exact_minutes(deadline.of.at)):
        since, arrival = offered, None
    minutes: dict[_Kind, Fraction] = defaultdict(Fraction)
    for kind, start, end in parts:
        minutes[kind] += max(Fraction(), min(end, deadline.met) - max(start, since))
    causes = tuple(
        Cause(what, float(length), name, track)
        for (what, name, track), length in sorted(minutes.items(), key=lambda own: -own[1])
        if length
    )
    due, met, late = map(float, (deadline.met - deadline.late, deadline.met, deadline.late))
    return Delay(deadline.of, due, met, late, chain[0].track, float(since), causes, arrival)


_Kind = tuple[str, str | None, str | None]


def _parts(slot: Slot) -> Iterator[tuple[_Kind, Fraction, Fraction]]:
    for pause, start, end in slot.pauses:
        yield (pause, None, None if pause == "break" else slot.track), start, end
    kind: _Kind = "locomotive", None, None
    if isinstance(slot.what, MadeUp):
        kind = "train", slot.what.train, slot.track
    elif isinstance(slot.what, Occupation):
        event = slot.what.event
        names = {"arrival": event.receive, "operation": event.operation, "train": event.send}
        kind = next((what, name, slot.track) for what, name in names.items() if name is not None)
    yield kind, slot.start, slot.end


def _names(cause: Cause) -> dict[str, str | None]:
    return {"name": cause.name, "track": cause.track}


def _length(minutes: float, say: Language) -> str:
    return say("list.minutes", minutes=say.number(minutes, 1 if minutes >= 1 else 3))
