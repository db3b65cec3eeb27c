"""The part of a switch list that falls in one shift. Its lines keep their numbers."""

from collections.abc import Iterator

from attrs import evolve

from planner.domain.plan import FreePlan
from planner.errors import InputError
from planner.reports import marks
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.ends import place_name
from planner.reports.switch_list import outcome
from planner.reports.switch_list.clock import Period
from planner.reports.switch_list.detailed import Section
from planner.reports.switch_list.heading import heading
from planner.reports.switch_list.listing import SwitchList
from planner.reports.switch_list.notices import Kind, Notice, Notices
from planner.reports.switch_list.timetable import timetable
from planner.reports.switch_list.visits import start_notes
from planner.reports.wagon_warnings import warnings_of
from planner.reports.wagons import run, seen_from


def one_shift(whole: SwitchList, period: Period) -> SwitchList:
    """An event that is under way when the shift starts is listed too."""
    replay, clock, say, yard = whole.replay, whole.clock, whole.say, whole.replay.yard
    if not isinstance(replay.plan, FreePlan):
        raise InputError("a plan of trips is printed whole; solve it with free working")
    numbers, notices = evolve(whole, period=period).numbers, Notices(replay, clock, say)
    scene = Scene(Schematic(yard, replay), clock.timing)
    scene.skip_to(numbers.start, period.start)
    notes = list(whole.notes)
    if numbers.start > 1:
        notes = [note for note in notes if note not in start_notes(yard, say)]
        held = seen_from(yard, scene.positions.carried, scene.side)
        key = "visit.starts_with" if held else "visit.starts"
        place = place_name(yard, scene.track, scene.side, say)
        notes.append(say(key, place=place, run=held and run(held, say)))
    scene.skip_to(numbers.stop, period.end)
    end = {at: [scene.now[cut] for cut in cuts] for at, cuts in scene.positions.standing.items()}
    ready = {own.train for own in replay.trains if period.has(notices.minute_of(own))}
    printed = marks.Printed(set(marks.left_out(yard)), warnings_of(yard, say))
    return evolve(
        whole,
        period=period,
        heading=heading(replay, clock, say, period),
        notes=(say("event.part", visits=len(numbers), total=len(replay.visits)), *notes),
        visits=tuple(
            line
            for line in whole.visits
            if (_is_in(line, period) if isinstance(line, Notice) else line.number in numbers)
        ),
        sections=tuple(_sections(whole, numbers, period)),
        trains=tuple(own for own in whole.trains if own.id in ready),
        sidings=tuple(outcome.sidings(replay, say, printed, end)),
        moved=(),
        timetable=timetable(replay, clock, say, period),
    )


def _is_in(notice: Notice, period: Period) -> bool:
    return notice.kind is Kind.WARNING or period.has(notice.start, notice.end)


def _sections(whole: SwitchList, numbers: range, period: Period) -> Iterator[Section]:
    for section in whole.sections:
        parts = tuple(
            evolve(part, notices=tuple(own for own in part.notices if _is_in(own, period)))
            for part in section.parts
            if part.number in numbers
        )
        ready = tuple(own for own in section.ready if _is_in(own, period))
        if parts:
            key = "visit.several" if parts[1:] else "visit.one"
            title = whole.say(key, first=parts[0].number, last=parts[-1].number)
            yield Section(None, title, parts, ready)
        elif ready:
            yield Section(None, whole.say("picture.start"), (), ready)
