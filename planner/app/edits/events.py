"""Reports of events, with their real times."""

from fractions import Fraction
from typing import Literal

from planner.app import following
from planner.app.edits import typed
from planner.app.edits.base import Edit, is_overfull, known_cuts, known_siding
from planner.app.edits.station import LARGE_JUMP, doubt_a_jump
from planner.app.facts import DAY, Facts, Sort, event_of
from planner.app.notes import doubt
from planner.app.shift import Shift
from planner.domain.language import Phrase
from planner.domain.values import exact_minutes, shown
from planner.errors import InputError

_USUAL = 6 * 60
"""So an end with no day is read as at most 18 hours after the start, and before that as a slip."""


class BeginEvent(Edit):
    """It started `at` a time, and should last `until` one, or as usual. If it `is_over`, it did."""

    edit: Literal["begin_event"]
    sort: Sort
    name: str
    track: str
    cuts: tuple[str, ...] = ()
    at: str
    until: str = ""
    is_over: bool = False

    def step(self, shift: Shift) -> Shift:
        facts, track = shift.facts, known_siding(shift.facts, self.track)
        cuts = [cut.id for cut in known_cuts(facts, self.cuts)]
        name = typed.name(self.name, "operation" if self.sort == "operation" else "train")
        offered = (
            own.at for own in facts.expected if (self.sort, self.name) == ("receive", own.id)
        )
        events = following.next_events(shift).values()
        alike = (own for own in events if following.sort_and_name(own) == (self.sort, self.name))
        expected = max(
            [facts.now, *offered, *(float(following.listed_start(shift, e)) for e in alike)]
        )
        since = _minute(self.at, "began_at", facts, expected)
        until = (
            _end(self.until, "until", facts, since, since + _USUAL) if self.until.strip() else None
        )
        event = event_of(self.sort, name, track.id, cuts)
        later = following.begun(shift, event, since, until)
        own = later.facts.under_way[track.id]
        if self.sort == "receive" and is_overfull(track.capacity, later.facts.stock[track.id]):
            doubt(Phrase("app.doubt.overfull", name=shown(track.id)))
        if self.is_over or own.until == own.since:
            later = following.ended(later, track.id, exact_minutes(own.until))
        _doubt_a_jump(shift, later, expected + (own.until - own.since) * self.is_over)
        return later


class EndEvent(Edit):
    """The event that is under way on a track is expected to end `at` a time, or `is_over` then.

    One that `is_abandoned` then has had no effect.
    """

    edit: Literal["end_event"]
    track: str
    at: str
    is_over: bool = True
    is_abandoned: bool = False

    def step(self, shift: Shift) -> Shift:
        if (own := shift.facts.under_way.get(self.track)) is None:
            raise InputError(Phrase("app.error.no_event", name=shown(self.track)))
        minute = _end(
            self.at,
            "ends_at",
            shift.facts,
            exact_minutes(own.since),
            max(own.until, own.since + _USUAL),
        )
        report = following.ended if self.is_over else following.prolonged
        report = following.abandoned if self.is_abandoned else report
        _doubt_a_jump(shift, later := report(shift, self.track, minute), own.until)
        return later


def _minute(text: str, label: str, facts: Facts, near: float | Fraction) -> Fraction:
    """A time with no day is on that which puts it nearest to the minute `near`."""
    back = DAY // 2 - round(near - facts.now)
    return exact_minutes(typed.minute(facts, typed.minutes_until(text, label, facts, back)))


def _end(text: str, label: str, facts: Facts, since: Fraction, near: float | Fraction) -> Fraction:
    """A start that the list gave may lie within the minute that was typed."""
    if (minute := _minute(text, label, facts, near)) <= since - 1:
        raise typed.fault(label, Phrase("app.error.before_start", time=text.strip()))
    return max(minute, since)


def _doubt_a_jump(before: Shift, later: Shift, expected: float) -> None:
    """A report moves the present on, so a slip in its time would spoil every other."""
    if later.facts.now > expected + LARGE_JUMP:
        doubt_a_jump(before.facts, exact_minutes(later.facts.now) - exact_minutes(before.facts.now))
