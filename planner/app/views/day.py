"""A day: what has been posed, the events that await a report, and what will be late."""

from collections.abc import Iterator
from fractions import Fraction

from planner.app import following
from planner.app.shift import Shift
from planner.app.views import Json
from planner.domain.day import Arrival, Operation
from planner.domain.language import Language
from planner.domain.orders import Order
from planner.domain.plan import AnyPlan, FreePlan
from planner.domain.replay import replay
from planner.domain.spans import Spans
from planner.domain.visit_rules import play_visits
from planner.domain.yard import Yard
from planner.errors import PlanError
from planner.formats.tables.spans import written_spans
from planner.reports.switch_list.clock import Clock, duration
from planner.reports.switch_list.timetable import missed_departures, order_name
from planner.solving.replanning.start import fitted_start
from planner.solving.settings import choose_objective

_MOST_DELAYS = 5
_NOTICE_OF_CLOSURE = 15
"""Minutes, so that no visit is begun that would run into it."""
_SECONDS_TO_MEND = 1.0


def day_view(shift: Shift, say: Language) -> Json | None:
    """None for a yard with no day."""
    facts, yard = shift.facts, shift.present
    if not (facts.has_events or yard.needs_a_day):
        return None
    clock = Clock.for_yard(yard, None, None)

    def time(minute: float | None) -> str:
        return "" if minute is None else clock.time(minute - facts.now, say)

    def spans(own: Spans) -> str:
        return written_spans(own, yard.start, say) or ""

    planned = {own.id: own for own in yard.operations}
    return {
        "arrivals": [
            {
                "name": own.id,
                "at": time(own.at),
                "on": own.on,
                "minutes": own.minutes,
                "is_held": own.id in facts.held,
                "cuts": [cut.id for cut in own.cuts],
                "wagons": sum(cut.count for cut in own.cuts),
            }
            for own in facts.expected
        ],
        "operations": list(map(_operation, facts.station.operations)),
        "tasks": [
            _operation(planned[name])
            | {"kind": own.kind, "wagons": planned[name].wagons, "due": time(own.due)}
            for name, own in facts.tasks.items()
        ],
        "breaks": spans(yard.breaks),
        "closures": [[own.id, spans(own.closures)] for own in yard.tracks if own.closures],
        "events": sorted(_events(shift, say), key=lambda own: own["minute"]),
    }


def _operation(own: Operation) -> Json:
    return {
        "name": own.id,
        "on": own.on,
        "minutes": own.minutes,
        "minutes_each": own.minutes_each or None,
        "at_once": own.at_once,
        "becomes": own.yields,
        "classes": own.becomes and own.becomes.classes,
        "tonnes": own.becomes and own.becomes.wagon_tonnes,
    }


def _events(shift: Shift, say: Language) -> Iterator[Json]:
    """What can be reported next on each track: the end of an event, or else the start of one."""
    facts, numbers = shift.facts, following.under_way_as_listed(shift)

    def item(
        track: str, sort: str, name: str, stage: following.EventStage, minute: float | Fraction
    ) -> Json:
        return {
            "track": track,
            "sort": sort,
            "name": name,
            "text": say.of(following.phrase(stage, track, sort, name)),
            "minute": float(minute),
            "time": facts.hour(minute),
            "is_overdue": minute < facts.now - following.TOLERANCE,
        }

    for track, own in facts.under_way.items():
        yield item(track, own.sort, own.name, "over", own.until) | {
            "number": numbers.get(track),
            "cuts": own.cuts,
            "is_under_way": True,
        }
    for number, event in following.next_events(shift).items():
        since = following.listed_start(shift, event)
        own_item = item(event.on, *following.sort_and_name(event), "begun", since)
        # A list that is out of date has no time for it, but a train has its own.
        offered = (own.at for own in facts.expected if own.id == event.receive and not shift.plan)
        at = next(offered, float(since))
        is_overdue = event.receive not in facts.held and at < facts.now - following.TOLERANCE
        yield own_item | {"number": number, "cuts": event.cuts, "is_overdue": is_overdue}


def keep_off_view(shift: Shift, say: Language) -> Json:
    """The tracks that the crew must keep off now, and why the next visit must wait, if it must."""
    facts, listed, lines = shift.facts, shift.listed, []
    for track, own in facts.under_way.items():
        why = say(f"event.kept.{own.sort}", name=own.name, end=facts.hour(own.until))
        lines.append({"track": track, "why": why})
    closed = [(track, facts.now, end) for track, why, end in facts.holds() if why != "event"]
    closed += [(track, *span) for track, spans in facts.possessions.items() for span in spans]
    for track, start, end in closed:
        if start <= facts.now + _NOTICE_OF_CLOSURE and facts.now < end:
            key = "closed" if start <= facts.now else "closes"
            why = say(f"app.crew.{key}", start=facts.hour(start), end=facts.hour(end))
            lines.append({"track": track, "why": why})
    awaited: list[str] = []
    if listed and listed.done < len(listed.visits) and facts.has_events:
        track = listed.visits[listed.done].to
        sorts = map(following.sort_and_name, following.awaited(shift, listed.done + 1))
        last = facts.under_way.get(track)
        awaited = [
            say.of(following.phrase("over", track, sort, name))
            for sort, name in [*([(last.sort, last.name)] if last else ()), *sorts]
        ]
    return {"keep_off": lines, "awaited": awaited}


def outlook_view(shift: Shift, say: Language) -> Json:
    """What will be late if the crew goes on with its list, and nothing unreported has happened.

    Where the list no longer fits, it is mended as the rule of thumb would.
    """
    yard, listed, facts = shift.present, shift.listed, shift.facts
    if listed is None:
        return {}
    to_do = listed.rest
    events = [own for own in to_do.events if following.is_wanted(shift, own)]
    plan: AnyPlan = FreePlan(to_do.visits, events)
    try:
        play_visits(yard, to_do.visits, events).finish()
        key = "kept"
    except PlanError:
        goal = choose_objective(yard, "free", None)
        start = fitted_start(yard, plan, goal, _SECONDS_TO_MEND, say, lambda: False)
        if not start.plans:
            return {"title": say("app.outlook.unknown"), "late": []}
        plan, key = start.plans[0], "mended"
    replayed, clock = replay(yard, plan), Clock.for_yard(yard, None, None)
    found = {_subject(yard, own.of, clock, say): (own.late, own.met) for own in replayed.delays()}
    # The yard has these as done already.
    for own in (own for own in facts.under_way.values() if own.sort == "operation"):
        if (due := facts.operations[own.name].due) is not None and own.until > due:
            found.setdefault(own.name, (own.until - due, own.until - facts.now))
    late = [
        say("app.outlook.late", what=what, length=duration(length, say), time=clock.time(met, say))
        for what, (length, met) in found.items()
    ]
    if rest := late[_MOST_DELAYS:]:
        late[_MOST_DELAYS:] = [say("app.outlook.more", count=len(rest))]
    if missed := missed_departures(yard, replayed.times()):
        late.append(say("app.plan.missed", trains=", ".join(missed)))
    return {"title": say(f"app.outlook.{key}{'' if late else '_on_time'}"), "late": late}


def _subject(yard: Yard, of: Order | Arrival | Operation, clock: Clock, say: Language) -> str:
    if isinstance(of, Order):
        name = order_name(yard, of, say)
        return name if of.train else f"{name} ({clock.time(of.due, say)})"
    return say("app.outlook.reception", name=of.id) if isinstance(of, Arrival) else of.id
