"""The station's own figures, and its clock."""

from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import Any, Literal

from attrs import evolve, fields_dict

from planner.app.edits import typed
from planner.app.edits.base import Edit
from planner.app.edits.orders import ordered
from planner.app.facts import DAY, Facts, after, plain
from planner.app.notes import doubt
from planner.app.shift import Shift
from planner.domain.language import Phrase
from planner.domain.timing import Timing
from planner.domain.values import check_minutes, check_number, check_slots, exact_minutes

LARGE_JUMP = 120
_OVERLAP_OF_SHIFTS = 60
"""The next shift may start so many minutes before the present, which is only the list's guess."""


class SetStation(Edit):
    edit: Literal["set_station"]
    name: str | None = None
    max_pull: str | None = None
    max_tonnes: str | None = None
    class_column: str | None = None
    handover: str | None = None
    speed: str | None = None
    coupling_minutes: str | None = None
    reversal_minutes: str | None = None
    wagon_minutes: str | None = None

    def applied(self, facts: Facts) -> Facts:
        changes: dict[str, Any] = {}
        if self.name is not None:
            changes["name"] = self.name.strip() or None
        if self.max_pull is not None:
            changes["max_pull"] = typed.optional_number(self.max_pull, "max_pull", check_slots)
            facts = replace(facts, eased_pull=None)
        if self.max_tonnes is not None:
            changes["max_tonnes"] = typed.tonnes(self.max_tonnes, label="max_tonnes")
        if self.class_column is not None:
            facts = replace(facts, class_column=self.class_column or None)
        if self.handover is not None:
            handover = typed.optional_number(self.handover, "handover", check_minutes)
            changes["handover"] = handover or 0
        texts = {key: getattr(self, key) for key in fields_dict(Timing)}
        if pace := {
            key: typed.number(text, key, check_number)
            for key, text in texts.items()
            if text is not None
        }:
            changes["timing"] = evolve(facts.station.timing or Timing(), **pace)
        return replace(facts, station=evolve(facts.station, **changes))


class SetTime(Edit):
    """The real time, on the day that puts it nearest to the present. No other time changes."""

    edit: Literal["set_time"]
    time: str

    def applied(self, facts: Facts) -> Facts:
        now = _jump(facts, typed.minutes_until(self.time, "now", facts, back=DAY // 2))
        later = facts.counted_from(now) if now < 0 else replace(facts, now=plain(now))
        return replace(later, told=datetime.now())


class NextShift(Edit):
    """The yard as it was left, with no list. With `clear`, no order is left either."""

    edit: Literal["next_shift"]
    time: str
    clear: bool = False

    def applied(self, facts: Facts) -> Facts:
        minutes = typed.minutes_until(self.time, "starts", facts, back=_OVERLAP_OF_SHIFTS)
        facts = facts.counted_from(_jump(facts, minutes))
        going_on = {own.name for own in facts.under_way.values()}
        tasks = {
            name: own
            for name, own in facts.tasks.items()
            if name in going_on or (own.wagons != 0 and not self.clear)
        }
        if self.clear:
            sent = [cut.id for cut in facts.cuts.values() if cut.deliver_to]
            leaving = [own for own in facts.trains if own.id in going_on]
            requests = facts.requests if going_on else {}
            facts = replace(ordered(facts, sent), trains=leaving, requests=requests)
        stands = minutes <= LARGE_JUMP or any(own[1] == "train" for own in facts.holds())
        return replace(
            facts,
            told=None,
            announced=datetime.now(),
            eased={},
            eased_pull=None,
            finished=facts.finished if stands else None,
            fulfilled=(),
            tasks=tasks,
        )

    def step(self, shift: Shift) -> Shift:
        return Shift(self.applied(shift.facts))


def _jump(facts: Facts, minutes: Fraction) -> Fraction:
    """The minute that lies so far from the present."""
    doubt_a_jump(facts, minutes)
    return exact_minutes(facts.now) + minutes


def doubt_a_jump(facts: Facts, minutes: Fraction) -> None:
    if abs(minutes) > LARGE_JUMP:
        hours, rest = divmod(round(abs(minutes)), 60)
        length = Phrase("list.hours", hours=hours, minutes=rest)
        moment = Phrase("app.bar.moment", time=after(facts.time, minutes))
        doubt(Phrase(f"app.doubt.{'later' if minutes > 0 else 'earlier'}", at=moment, by=length))
