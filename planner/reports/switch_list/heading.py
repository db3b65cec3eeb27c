"""What tells one sheet from another: the station, the date, the start and the plan's code."""

import hashlib
import json

from attrs import frozen

from planner.domain.language import Language, printable
from planner.domain.replay import Replay
from planner.reports.switch_list.clock import Clock, Period


@frozen
class Heading:
    """`station` is empty for a yard with no name. `text` says all of it in a line."""

    station: str
    code: str
    text: str


def heading(replay: Replay, clock: Clock, say: Language, period: Period | None = None) -> Heading:
    station, code = printable(replay.yard.name or "").strip(), plan_code(replay)
    parts = (
        station,
        say("heading.date", date=clock.date),
        say("event.period", start=clock.time(period.start, say), end=clock.time(period.end, say))
        if period
        else say("heading.start", time=clock.time(0, say)),
        say("heading.code", code=code),
    )
    return Heading(station, code, " · ".join(filter(None, parts)))


def plan_code(replay: Replay) -> str:
    """Six digits, which can be read out in any language. They change with the yard or the plan."""
    yard = replay.yard
    numbers = {cut.id: cut.numbers for cut in yard.cuts.values()}
    visits = [(visit.to, visit.end, visit.couple, visit.uncouple) for visit in replay.visits]
    events = sorted(repr((e.on, e.receive, e.operation, e.send, e.cuts)) for e in replay.events)
    content = json.dumps([yard.fingerprint, numbers, visits, *events], sort_keys=True)
    digits = f"{int.from_bytes(hashlib.sha256(content.encode()).digest()) % 10**6:06d}"
    return f"{digits[:3]}-{digits[3:]}"
