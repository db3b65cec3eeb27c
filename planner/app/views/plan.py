"""A plan: its figures, its switch list, and what has changed since the list before."""

from collections.abc import Iterator
from itertools import islice

from attrs import asdict

from planner.app.facts import Fulfilled, minutes_between
from planner.app.following import phrase
from planner.app.shift import Answer
from planner.app.views import Json
from planner.app.views.sentences import advice_sentence
from planner.domain.advice import Cure, Reason
from planner.domain.clock import Times
from planner.domain.cost import FreeCost
from planner.domain.language import Language
from planner.domain.result import Result
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.reports import marks
from planner.reports.chart import chart
from planner.reports.switch_list.clock import Clock, duration
from planner.reports.switch_list.heading import plan_code
from planner.reports.switch_list.timetable import missed_departures
from planner.reports.switch_list.visits import VisitLine, short_form
from planner.solving.explaining.safety import lacks_barriers
from planner.solving.headshunt import overlong_string
from planner.solving.replanning.lines import kept_lines


def list_view(listed: Answer, earlier: Answer | None, say: Language) -> Json:
    return {
        "code": plan_code(listed.replay),
        "figures": figures_view(listed, say),
        "warning": _warning(listed, say),
        "past": [_past(listed, own, say) for own in listed.past],
        "lines": list(lines_view(listed, say)),
        "changes": earlier and _changes(listed, earlier, say),
    }


def lines_view(listed: Answer, say: Language, most: int | None = None) -> Iterator[Json]:
    """A line for each visit, which has a `number`, and for each notice between them."""
    hidden = {*marks.row_counters(listed.yard), *marks.left_out(listed.yard)}
    for line in islice(short_form(listed.replay, _clock(listed), say, hidden), most):
        more = {"place": line.place} if isinstance(line, VisitLine) else {"text": line.line}
        yield asdict(line) | more


def chart_view(listed: Answer, say: Language) -> Json:
    clock = _clock(listed).dated(listed.starts.date())
    return {"svg": chart(listed.replay, clock, say, now=0, is_compact=True)}


def figures_view(listed: Answer, say: Language) -> Json:
    """`late` includes what was late under earlier lists, unless this one does it again."""
    cost, yard = listed.result.cost, listed.yard
    assert isinstance(cost, FreeCost)
    times = listed.replay.times(listed.timing) if yard.has_clock else Times((), ())
    again = {(own.order.train, own.order.cuts) for own in times.orders if own.visits}
    past = [_late(own) for own in listed.past if own.due and (own.train, own.cuts) not in again]
    has_due_times = yard.orders or yard.arrivals or any(o.due is not None for o in yard.operations)
    return {
        "is_optimal": listed.result.status == "optimal",
        "visits": cost.visits,
        "minutes": cost.minutes,
        "finish": _clock(listed).time(cost.finish or cost.minutes, say),
        "late": (cost.late or 0) + sum(past) if has_due_times or past else None,
        "missed": list(missed_departures(yard, times)),
        "baseline": listed.baseline,
    }


def _late(own: Fulfilled) -> float:
    return max(0, float(minutes_between(own.due, own.ready))) if own.due else 0


def _past(listed: Answer, own: Fulfilled, say: Language) -> Json:
    """A notice of what was done under an earlier list."""
    time = _clock(listed).time(float(minutes_between(listed.starts, own.ready)), say)
    track, late = " / ".join(own.tracks), _late(own)
    if own.operation is not None:
        text = say(
            "app.event.at", time=time, text=phrase("over", track, "operation", own.operation)
        )
    elif own.train is None:
        order = say("timetable.delivery", wagons=say.count("wagons", own.wagons), track=track)
        text = say("visit.delivered", order=order, time=time)
    else:
        text = say("list.ready", train=own.train, track=track, time=time)
    if own.due:
        due = _clock(listed).time(float(minutes_between(listed.starts, own.due)), say)
        verdict = say("timetable.late" if late else "timetable.on_time", length=duration(late, say))
        text = say("visit.against_due", ready=text, due=due, verdict=verdict)
    return {"text": f"{text}.", "kind": "late" if late else "ready"}


def no_plan_view(result: Result, yard: Yard, say: Language) -> Json:
    reason = result.reason if isinstance(result.reason, Reason) else Reason(result.reason or "")
    return {
        "reason": advice_sentence(reason, yard, say),
        "cuts": reason.cuts,
        "tracks": reason.tracks,
        "lacks_barriers": lacks_barriers(yard),
        "cures": [
            {"text": advice_sentence(cure, yard, say), "applies": isinstance(cure, Cure)}
            for cure in result.cures
        ],
    }


def _changes(listed: Answer, earlier: Answer, say: Language) -> Json:
    """`new` has the numbers of visits, and `dropped` the old lines."""
    old, new = earlier.rest.visits, listed.visits
    # A line whose cut has been split reads differently, and so counts as new.
    kept = kept_lines(listed.yard, old, new) - {n for n, own in enumerate(new) if own not in old}
    wanted = [new[index] for index in sorted(kept, reverse=True)]
    dropped = set()
    for number, visit in enumerate(old, earlier.done + 1):
        if wanted and visit == wanted[-1]:
            wanted.pop()
        else:
            dropped.add(number)
    old_lines = lines_view(earlier, say) if dropped else ()
    return {
        "old": len(old),
        "kept": len(kept),
        "new": [index + 1 for index in range(len(new)) if index not in kept],
        "dropped": [line for line in old_lines if line.get("number") in dropped],
    }


def _warning(listed: Answer, say: Language) -> str | None:
    yard, entry = listed.yard, listed.yard.station.entry
    if not (longest := overlong_string(yard, listed.replay.plan)):
        return None
    metres, length = round(longest * yard.slot_metres / 100), say.number(entry.length)
    return say("app.plan.long_string", metres=metres, name=shown(entry.id), length=length)


def _clock(listed: Answer) -> Clock:
    return Clock.for_yard(listed.yard, None, listed.timing)
