"""A result in brief, for a terminal."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from planner.domain.language import Language, load_language, printable
from planner.domain.plan import Plan, Trip
from planner.domain.replay import Replay, replay
from planner.domain.result import Result, Status
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.reports import marks
from planner.reports.plain_text import fact_lines, hanging, layout
from planner.reports.summary.saving import baseline_cost, saving_text
from planner.reports.summary.verdict import origin, verdict
from planner.reports.switch_list.clock import Clock
from planner.reports.switch_list.day import day_facts
from planner.reports.switch_list.safety import checked_rules
from planner.reports.switch_list.text import order_table, rule_lines, visit_table
from planner.reports.switch_list.timetable import timetable
from planner.reports.switch_list.visits import Notice, short_form, start_notes

_MOST_TRIPS = 40
_MOST_VISITS = 120


def summary(
    yard: Yard,
    result: Result,
    lang: str = "en",
    *,
    saved: bool = False,
    by_default: bool = False,
) -> str:
    """The trips or the visits, then the verdict: last, where a long plan leaves it in view.

    A long plan that is `saved` elsewhere gets only a line for each train.
    `by_default` means that the user named no way of working, and so might take a proof for trips
    to mean that nothing quicker exists.
    """
    say = load_language(lang)
    facts = list(verdict(result, say))
    lines: Iterable[str] = ()
    if isinstance(result.plan, Plan):
        outlined = saved and len(result.plan.trips) > _MOST_TRIPS
        lines = (_outline if outlined else _trains)(yard, result.plan, say)
    elif result.plan is not None and result.cost is not None:
        replayed = replay(yard, result.plan, timing=result.timing)
        # The clock starts from nought, unless the yard has a start.
        clock = Clock.for_yard(yard, None if yard.start else "00:00", result.timing)
        lines = _visits(replayed, clock, say, saved=saved)
        facts = [*day_facts(replayed, clock, say), *facts]
        baseline = baseline_cost(yard, result.timing)
        facts.append((say("saving.label"), saving_text(result.cost, baseline, say)))
    facts += origin(result, say)
    if result.status is Status.UNKNOWN and not result.interrupted:
        is_model = result.backend.partition(":")[0] in ("cpsat", "minizinc")
        if (
            is_model
            and result.working is Working.FREE
            and not (yard.has_events or result.constrained)
        ):
            facts.append((say("short.try"), say("short.lns", backend=result.backend)))
        else:
            facts.append((say("short.try"), say("short.more_time")))
    if by_default and result.working is Working.TRIPS and yard.targets:
        facts.append((say("default_trips.label"), say(f"default_trips.{result.status}")))
    return "\n".join([*lines, *fact_lines(facts)])


def drops_in_words(yard: Yard, trip: Trip, say: Language) -> Iterator[str]:
    """A phrase for each drop, in the order made."""
    for number, pull in enumerate(trip.pulls, start=1):
        prefix = say("short.pull", number=number) if len(trip.pulls) > 1 else ""
        for drop in pull.drops:
            wagons = say.count("wagons", _wagons(yard, drop.cuts))
            first, last = (yard.cuts[drop.cuts[end]].numbers for end in (0, -1))
            as_run = len(drop.cuts) > 2 and first and last
            cuts = f"{first[0]} … {last[-1]}" if as_run else ", ".join(drop.cuts)
            yield prefix + say("short.drop", cuts=cuts, track=drop.to, wagons=wagons)


def _visits(replayed: Replay, clock: Clock, say: Language, *, saved: bool) -> Iterator[str]:
    yard = replayed.yard
    lines = list(short_form(replayed, clock, say, marks.left_out(yard)))
    if not lines:
        yield say("list.nothing")
    elif saved and len(replayed.visits) > _MOST_VISITS:
        outcomes = [line for line in lines if isinstance(line, Notice) and line.is_outcome]
        yield from visit_table(outcomes, say)
        yield from ("", say("short.see_visits"))
    else:
        for note in start_notes(yard, say):
            yield from hanging("", note)
        yield from visit_table(lines, say)
    if (times := timetable(replayed, clock, say)) and times.orders:
        yield from ("", *order_table(times, say))
    if rules := list(checked_rules(yard, say)):
        yield from ("", *rule_lines(rules))
    yield ""


def _outline(yard: Yard, plan: Plan, say: Language) -> Iterator[str]:
    heading = [say(f"column.{name}") for name in ("train", "trips", "wagons")]
    rows = [(*heading, say("saving.drops"), say("saving.wagons"))]
    for train, group in groupby(plan.trips, lambda trip: trip.train):
        trips = list(group)
        drops = [drop for trip in trips for pull in trip.pulls for drop in pull.drops]
        wagons = _wagons(yard, (trip.target for trip in trips))
        aside = _wagons(yard, (cut for drop in drops for cut in drop.cuts))
        rows.append((printable(train), *map(say.number, (len(trips), wagons, len(drops), aside))))
    columns = layout(rows, "<>>>>")
    yield from (columns.format(*row) for row in rows)
    yield from ("", say("short.see_report"), "")


def _trains(yard: Yard, plan: Plan, say: Language) -> Iterator[str]:
    if not plan.trips:
        yield from (say("list.nothing"), "")
    heading = (say("short.trip"), say("short.target"), say("short.source"))
    cells = [
        (str(number), printable(trip.target), printable(trip.source))
        for number, trip in enumerate(plan.trips, start=1)
    ]
    row = f"  {layout([heading, *cells], '><<')}  ".format
    for train, group in groupby(zip(plan.trips, cells, strict=True), lambda pair: pair[0].train):
        trips = list(group)
        yield _train_heading(yard, train, [trip.target for trip, _ in trips], say)
        yield row(*heading) + say("short.aside")
        for trip, own in trips:
            for index, drop in enumerate(list(drops_in_words(yard, trip, say)) or ["-"]):
                yield from hanging(row("", "", "") if index else row(*own), drop)
        yield ""


def _train_heading(yard: Yard, train: str, targets: list[str], say: Language) -> str:
    wagons = say.count("wagons", _wagons(yard, targets))
    cuts = say.count("cuts", len(targets))
    return say("short.train", train=train, track=yard.assembly, cuts=cuts, wagons=wagons)


def _wagons(yard: Yard, cuts: Iterable[str]) -> int:
    return sum(yard.cuts[cut].count for cut in cuts)
