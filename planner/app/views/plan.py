"""A plan: its figures, its switch list, and what has changed since the list before."""

from collections.abc import Iterator
from itertools import islice

from attrs import asdict

from planner.app.shift import Shift
from planner.app.views import Json
from planner.app.views.sentences import advice_sentence
from planner.domain.advice import Cure, Reason
from planner.domain.cost import FreeCost
from planner.domain.language import Language
from planner.domain.result import Result
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.reports import marks
from planner.reports.switch_list.clock import Clock
from planner.reports.switch_list.heading import plan_code
from planner.reports.switch_list.visits import VisitLine, short_form
from planner.solving.headshunt import overlong_string
from planner.solving.replanning.lines import kept_lines


def list_view(shift: Shift, say: Language) -> Json:
    """Of a shift that has a plan."""
    return {
        "code": plan_code(shift.replay),
        "figures": figures_view(shift, say),
        "warning": _warning(shift, say),
        "lines": list(lines_view(shift, say)),
        "changes": shift.earlier and _changes(shift, shift.earlier, say),
    }


def lines_view(shift: Shift, say: Language, most: int | None = None) -> Iterator[Json]:
    """A line for each visit, which has a `number`, and for each notice between them."""
    hidden = {*marks.row_counters(shift.yard), *marks.left_out(shift.yard)}
    for line in islice(short_form(shift.replay, _clock(shift), say, hidden), most):
        yield asdict(line) | ({"place": line.place} if isinstance(line, VisitLine) else {})


def figures_view(shift: Shift, say: Language) -> Json:
    """`baseline` is the working time under the rule of thumb."""
    result = shift.result
    assert result is not None
    cost = result.cost
    assert isinstance(cost, FreeCost)
    return {
        "is_optimal": result.status == "optimal",
        "visits": cost.visits,
        "minutes": cost.minutes,
        "finish": _clock(shift).time(cost.finish or cost.minutes, say),
        "late": (cost.late or 0) if shift.yard.orders else None,
        "baseline": shift.baseline,
    }


def no_plan_view(result: Result, yard: Yard, say: Language) -> Json:
    reason = result.reason if isinstance(result.reason, Reason) else Reason(result.reason or "")
    return {
        "reason": advice_sentence(reason, yard, say),
        "cuts": reason.cuts,
        "tracks": reason.tracks,
        "cures": [
            {"text": advice_sentence(cure, yard, say), "applies": isinstance(cure, Cure)}
            for cure in result.cures
        ],
    }


def _changes(shift: Shift, earlier: Shift, say: Language) -> Json:
    """`new` has the numbers of visits, and `dropped` the old lines."""
    old, new = earlier.rest, shift.visits
    # A line whose cut has been split reads differently, and so counts as new.
    kept = kept_lines(shift.yard, old, new) - {n for n, own in enumerate(new) if own not in old}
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


def _warning(shift: Shift, say: Language) -> str | None:
    yard, entry = shift.yard, shift.yard.station.entry
    if not (longest := overlong_string(yard, shift.replay.plan)):
        return None
    metres, length = round(longest * yard.slot_metres / 100), say.number(entry.length)
    return say("app.plan.long_string", metres=metres, name=shown(entry.id), length=length)


def _clock(shift: Shift) -> Clock:
    return Clock.for_yard(shift.yard, None, shift.timing)
