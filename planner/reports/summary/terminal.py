"""The short form of a result, for a terminal."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from planner.domain.plan import Plan, Trip
from planner.domain.result import Result, Status
from planner.domain.yard import Yard
from planner.reports.language import Language, language, printable
from planner.reports.summary.verdict import Fact, origin, verdict

WIDTH = 100
_WIDEST_COLUMN = 24
_MOST_TRIPS = 40


def summary(yard: Yard, result: Result, lang: str = "en", *, saved: bool = False) -> str:
    """The trips train by train, then the verdict: last, where a long plan leaves it in view.

    A long plan that is `saved` elsewhere gets a line for each train and not for each drop.
    """
    say = language(lang)
    facts = [*verdict(result, say), *origin(result, say)]
    if result.status is Status.UNKNOWN and not result.interrupted:
        facts.append((say("short.try"), say("short.more_time")))
    lines: Iterable[str] = ()
    if result.plan is not None:
        outlined = saved and len(result.plan.trips) > _MOST_TRIPS
        lines = (_outline if outlined else _trains)(yard, result.plan, say)
    return "\n".join([*lines, *fact_lines(facts)])


def fact_lines(facts: Iterable[Fact]) -> Iterator[str]:
    """Labels in one column and their texts in another."""
    facts = list(facts)
    width = max(len(label) for label, _ in facts)
    for label, text in facts:
        yield from hanging(f"{label:<{width}}  ", text)


def hanging(head: str, text: str) -> list[str]:
    """`text` after `head`, wrapped beneath itself. A name or a number is never broken."""
    if len(head) + len(text) <= WIDTH or not text.strip():
        return [(head + text).rstrip()]
    width = max(WIDTH - len(head), WIDTH // 3)
    lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    return [(" " * len(head) if index else head) + line for index, line in enumerate(lines)]


def drops_in_words(yard: Yard, trip: Trip, say: Language) -> Iterator[str]:
    """A phrase for each drop, in the order made."""
    for number, pull in enumerate(trip.pulls, start=1):
        prefix = say("short.pull", number=number) if len(trip.pulls) > 1 else ""
        for drop in pull.drops:
            wagons = say.count("wagons", _wagons(yard, drop.cuts))
            cuts = ", ".join(drop.cuts)
            yield prefix + say("short.drop", cuts=cuts, track=drop.to, wagons=wagons)


def _outline(yard: Yard, plan: Plan, say: Language) -> Iterator[str]:
    heading = [say(f"column.{name}") for name in ("train", "trips", "wagons")]
    rows = [(*heading, say("saving.drops"), say("saving.wagons"))]
    for train, group in groupby(plan.trips, lambda trip: trip.train):
        trips = list(group)
        drops = [drop for trip in trips for pull in trip.pulls for drop in pull.drops]
        wagons = _wagons(yard, (trip.target for trip in trips))
        aside = _wagons(yard, (cut for drop in drops for cut in drop.cuts))
        rows.append((printable(train), *map(say.number, (len(trips), wagons, len(drops), aside))))
    layout = _layout(rows, "<>>>>")
    yield from (layout.format(*row) for row in rows)
    yield from ("", say("short.see_report"), "")


def _trains(yard: Yard, plan: Plan, say: Language) -> Iterator[str]:
    if not plan.trips:
        yield from (say("list.nothing"), "")
    heading = (say("short.trip"), say("short.target"), say("short.source"))
    cells = [
        (str(number), printable(trip.target), printable(trip.source))
        for number, trip in enumerate(plan.trips, start=1)
    ]
    row = f"  {_layout([heading, *cells], '><<')}  ".format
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


def _layout(rows: Sequence[Sequence[str]], sides: str) -> str:
    """A format string that sets such rows in columns."""
    widths = (min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True))
    return "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))


def _wagons(yard: Yard, cuts: Iterable[str]) -> int:
    return sum(yard.cuts[cut].count for cut in cuts)
