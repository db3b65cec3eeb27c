"""The station's own figures, and its clock."""

from typing import Any, Literal

from attrs import evolve, fields_dict

from planner.app.edits import typed
from planner.app.edits.base import Edit
from planner.app.edits.orders import Release
from planner.app.shift import Shift
from planner.domain.advance import later_by
from planner.domain.timing import Timing
from planner.domain.values import check_minutes, check_number, check_slots
from planner.domain.yard import Yard


class SetStation(Edit):
    edit: Literal["set_station"]
    name: str | None = None
    max_pull: str | None = None
    handover: str | None = None
    speed: str | None = None
    coupling_minutes: str | None = None
    reversal_minutes: str | None = None
    wagon_minutes: str | None = None

    def applied(self, yard: Yard) -> Yard:
        changes: dict[str, Any] = {}
        if self.name is not None:
            changes["name"] = self.name.strip() or None
        if self.max_pull is not None:
            changes["max_pull"] = typed.optional_number(self.max_pull, "max_pull", check_slots)
        if self.handover is not None:
            handover = typed.optional_number(self.handover, "handover", check_minutes)
            changes["handover"] = handover or 0
        texts = {key: getattr(self, key) for key in fields_dict(Timing)}
        if pace := {
            key: typed.number(text, key, check_number)
            for key, text in texts.items()
            if text is not None
        }:
            changes["timing"] = evolve(yard.timing or Timing(), **pace)
        return evolve(yard, **changes)


class SetTime(Edit):
    """The real time. Due times and closures keep their times of day."""

    edit: Literal["set_time"]
    time: str

    def applied(self, yard: Yard) -> Yard:
        return later_by(yard, typed.minutes_until(self.time, "now", yard))


class NextShift(Edit):
    """The yard as it was left, with no list. With `clear`, no train or delivery is left either."""

    edit: Literal["next_shift"]
    time: str
    clear: bool = False

    def applied(self, yard: Yard) -> Yard:
        yard = later_by(yard, typed.minutes_until(self.time, "starts", yard))
        if not self.clear:
            return yard
        sent = [cut.id for cut in yard.cuts.values() if cut.deliver_to]
        return evolve(Release(edit="release", cuts=sent).applied(yard) if sent else yard, trains=())

    def step(self, shift: Shift) -> Shift:
        return Shift(self.applied(shift.present))
