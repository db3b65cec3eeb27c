"""The crew's switch list, in words but in no format yet."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator

from attrs import frozen

from planner.domain.cost import AnyCost
from planner.domain.language import Language
from planner.domain.plan import Plan
from planner.domain.replay import Replay
from planner.domain.result import Result
from planner.domain.track import End
from planner.reports import marks
from planner.reports.ends import end_name
from planner.reports.form import Form
from planner.reports.summary.saving import baseline_cost, saving_text
from planner.reports.summary.verdict import Fact, still_claimed, verdict
from planner.reports.switch_list import outcome
from planner.reports.switch_list.clock import Clock, Period, timing_text
from planner.reports.switch_list.day import day_facts
from planner.reports.switch_list.detailed import Section, detailed_form
from planner.reports.switch_list.heading import Heading, heading
from planner.reports.switch_list.safety import checked_rules
from planner.reports.switch_list.timetable import Timetable, timetable
from planner.reports.switch_list.visits import (
    Notice,
    VisitLine,
    own_warnings,
    short_form,
    start_notes,
)
from planner.reports.wagon_warnings import warnings_of

TICK = "✓ "
_MOST_NAMED = 6


@frozen
class SwitchList:
    """The short form has `visits`, and the detailed one `sections`.

    `baseline` is the cost under the rule of thumb, if that finds a plan. The first `done` visits
    are marked as carried out. `rules` says in lines which safety rules were checked.
    """

    say: Language
    clock: Clock
    form: Form
    heading: Heading
    result: Result
    replay: Replay
    baseline: AnyCost | None
    notes: tuple[str, ...]
    visits: tuple[VisitLine | Notice, ...]
    sections: tuple[Section, ...]
    finish: str
    totals: tuple[Fact, ...]
    trains: tuple[outcome.TrainPart, ...]
    sidings: tuple[outcome.SidingPart, ...]
    moved: tuple[outcome.Transfer, ...]
    timetable: Timetable | None
    done: int = 0
    rules: tuple[str, ...] = ()
    period: Period | None = None
    """With one, it lists only the visits and events of that shift."""

    @property
    def is_short(self) -> bool:
        return self.form is Form.SHORT

    def tick(self, visit: int) -> str:
        """What stands before the number of a line of this visit."""
        return TICK if visit <= self.done else ""

    @property
    def numbers(self) -> range:
        """Of the visits that it lists. Each belongs to the period in which it starts."""
        if self.period is None:
            return range(1, len(self.replay.visits) + 1)
        starts = self.replay.clock(self.clock.timing).starts
        return range(*(bisect_left(starts, minute) + 1 for minute in self.period))

    @property
    def moved_lines(self) -> list[tuple[str, str]]:
        return list(outcome.transfer_lines(self.moved, self.say))

    def title(self, part: str) -> str:
        """Of `make_up` or `left`. It says from which end the wagons are listed."""
        yard = self.replay.yard
        if self.period and part == "left":
            return self.say("event.left_at", time=self.clock.time(self.period.end, self.say))
        if yard.station.is_tree:
            return self.say(f"list.{part}")
        names = {end.value: end_name(yard, end, self.say) for end in End}
        return self.say(f"list.{part}_between", **names)


def switch_list(
    result: Result,
    replay: Replay,
    clock: Clock,
    say: Language,
    form: Form,
    printed: Iterable[str] | None = None,
    done: int = 0,
) -> SwitchList:
    """`printed` are the labels of the marks that the user has chosen."""
    result = still_claimed(replay.yard, result, say)
    baseline = baseline_cost(replay.yard, result.timing)
    short, minutes = form is Form.SHORT, replay.times(clock.timing).after_moves[-1]
    counts = {"trains": len(replay.trains)}
    if isinstance(replay.plan, Plan) and not short:
        # This list is released, row numbers and all.
        hidden: set[str] = set()
        counts["trips"] = len(replay.plan.trips)
    else:
        hidden = marks.row_counters(replay.yard)
        counts["visits"] = len(replay.visits)
    is_choosy = short or printed is not None or marks.is_export(replay.yard)
    left_out = marks.left_out(replay.yard, printed) if is_choosy else []
    if printed is not None or not short:
        hidden = {*left_out, *(hidden if printed is None else ())}
    warnings, alike = warnings_of(replay.yard, say), marks.on_every_wagon(replay.yard)
    in_full = marks.Printed(hidden, warnings)
    by_wagon = marks.Printed({*hidden, *left_out, *alike}, own_warnings(warnings, alike))
    warned = {label for own in warnings.values() for label in own}
    if not short:
        counts["moves"] = len(replay.moves)
    totals = (
        (say("list.work"), ", ".join(say.count(noun, count) for noun, count in counts.items())),
        (say("list.time"), clock.span(minutes, say)),
        *day_facts(replay, clock, say),
        *verdict(result, say),
        (say("saving.label"), saving_text(replay.cost, baseline, say)),
    )
    return SwitchList(
        say=say,
        clock=clock,
        form=form,
        heading=heading(replay, clock, say),
        result=result,
        replay=replay,
        baseline=baseline,
        notes=(*_notes(result, replay, clock, say, form, left_out, warned), *_done_note(done, say)),
        visits=tuple(short_form(replay, clock, say, {*hidden, *left_out})) if short else (),
        sections=() if short else tuple(detailed_form(replay, clock, say, in_full)),
        finish=clock.time(minutes, say),
        totals=totals,
        trains=tuple(outcome.trains(replay, clock, say, in_full, by_wagon)),
        sidings=tuple(outcome.sidings(replay, say, in_full)),
        moved=tuple(outcome.transfers(replay)),
        timetable=timetable(replay, clock, say),
        done=done,
        rules=tuple(checked_rules(replay.yard, say)),
    )


def _done_note(done: int, say: Language) -> list[str]:
    return [say("list.done", tick=TICK.strip(), visits=say.number(done))] if done else []


def _run_in_notes(replay: Replay, say: Language) -> Iterator[str]:
    """Without the runs inside sidings, real work takes much longer than the list says."""
    station, visited = replay.yard.station, dict.fromkeys(visit.to for visit in replay.visits)
    without = [track for track in visited if not station[track].run_in]
    if without and len(without) == len(visited):
        yield say("list.no_run_in")
    elif without:
        yield say("list.some_run_in", tracks=", ".join(without))


def _notes(
    result: Result,
    replay: Replay,
    clock: Clock,
    say: Language,
    form: Form,
    left_out: list[str],
    warned: set[str],
) -> Iterator[str]:
    if not (replay.trains or replay.visits or replay.events):
        yield say("list.nothing")
        return
    yield say("list.timing", start=clock.time(0, say), timing=timing_text(clock.timing, say))
    if result.timing is not None and result.timing != clock.timing:
        yield say("list.other_timing", timing=timing_text(result.timing, say))
    yield from _run_in_notes(replay, say)
    has_run_in = any(track.run_in for track in replay.yard.tracks)
    reading = "list.reading_with_run_in" if has_run_in else "list.reading"
    yield say("visit.reading" if form is Form.SHORT else reading)
    yield from start_notes(replay.yard, say)
    alike = marks.on_every_wagon(replay.yard) if form is Form.SHORT else {}
    if texts := [
        f"{label}: {text}" for label, text in alike.items() if label not in {*left_out, *warned}
    ]:
        yield say("visit.all_marked", marks="; ".join(texts))
    if unseen := [label for label in left_out if label not in warned]:
        more = len(unseen[_MOST_NAMED:])
        labels = ", ".join(unseen[:_MOST_NAMED])
        yield say("visit.many_left_out" if more else "visit.left_out", labels=labels, more=more)
