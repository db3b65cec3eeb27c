"""Puts the wagons of each track in order, and joins them into cuts."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter

from planner.domain.language import Phrase
from planner.domain.separation import STRING
from planner.domain.spelling import look
from planner.domain.stock import Cut
from planner.domain.values import hundredths, kilograms, shown
from planner.formats.tables.columns import RUNNING_NUMBERS
from planner.formats.tables.goods import Rules
from planner.formats.tables.header import (
    OWN,
    is_among,
    way_out,
)
from planner.formats.tables.names import unused
from planner.formats.tables.table import Table
from planner.formats.tables.units import plain_figure
from planner.formats.tables.wagons import Wagon

Lineups = dict[str, list[Wagon]]

Run = list[Wagon]

_WORKED_OUT = re.compile(r".+/[0-9]+-[0-9]+(?: \([0-9]+\))*")


def on_their_tracks(table: Table, wagons: list[Wagon], reverse: bool) -> Lineups:
    claim = table.header.known.get("position")
    # A running number and the order of the rows may go on from one track to the next.
    from_one = claim is not None and not is_among(claim.heading, RUNNING_NUMBERS)
    lineups = line_up(table, wagons, "track", "position", lambda _: from_one)
    return {track: lineup[::-1] for track, lineup in lineups.items()} if reverse else lineups


def line_up(
    table: Table, wagons: Iterable[Wagon], by: str, column: str, is_gapless: Callable[[str], bool]
) -> Lineups:
    """The wagons of each track or train (`by`), sorted on their position or place (`column`)."""
    ordinal = attrgetter(column)
    lineups: Lineups = {}
    for wagon in sorted(wagons, key=ordinal):
        if name := getattr(wagon, by):
            lineups.setdefault(name, []).append(wagon)
    gaps = []
    for name, lineup in lineups.items():
        blanks = {"name": shown(name), "column": column}
        # Numbers in tens leave room on purpose.
        gapless = is_gapless(name) and (not lineup[1:] or any(ordinal(w) % 10 for w in lineup))
        for before, wagon in zip([None, *lineup], lineup, strict=False):
            due = max(1, math.floor(ordinal(before)) + (before.unnumbered or 1)) if before else 1
            if before and ordinal(wagon) == ordinal(before):
                cause = Phrase(
                    f"in_wagons.{column}_twice", n=ordinal(wagon), row=before.row, **blanks
                )
                table.fault(cause, wagon.row)
            elif gapless and ordinal(wagon) >= due + 1:
                text = Phrase(f"in_wagons.{column}_gap", n=ordinal(wagon), due=due, **blanks)
                gaps.append((text, wagon.row))
    table.warn(gaps)
    return lineups


def derive_cuts(
    table: Table,
    standing: Lineups,
    fixed: Iterable[list[Wagon]],
    pull_limit: float | None,
    longest: float | None,
    rules: Rules,
) -> tuple[dict[str, list[Cut]], dict[int, str]]:
    """The cuts of each track, and the cut of each row.

    `standing` reads from near to far, and the `fixed` stretches of trains the other way.
    A cut that is worked out is within the limits on a string, and no longer than `longest` slots.
    """
    limit = None if pull_limit is None else hundredths(pull_limit)
    ahead = {b.row: a for stretch in fixed for a, b in pairwise(stretch)}
    most = min((hundredths(n) for n in (pull_limit, longest) if n is not None), default=None)
    runs = {track: _runs(wagons, ahead, most, rules) for track, wagons in standing.items()}
    every_run = [run for own in runs.values() for run in own]
    named = [run for run in every_run if run[0].cut]
    _check_named(table, named, ahead)
    table.warn((doubt, run[0].row) for run in every_run for doubt in _doubts(run, limit))
    taken, given = {look(run[0].cut) for run in named}, set[str]()
    stock = {track: list(_cuts(track, own, taken, given)) for track, own in runs.items()}
    cuts = zip(every_run, (cut for own in stock.values() for cut in own), strict=True)
    return stock, {wagon.row: cut.id for run, cut in cuts for wagon in run}


def _runs(
    wagons: list[Wagon], ahead: dict[int, Wagon], limit: int | None, rules: Rules
) -> list[Run]:
    """A wagon that stays is a run of its own, so that no place to uncouple is ruled out.

    Runs are filled from the far end: what the pull limit splits off is due later but stands
    nearer the exit, so it will be a blocker, and should be as short as it can.
    """
    runs: list[Run] = []
    size = weight = 0
    # A cut and its barrier must fit in one string.
    share = 2 if any(STRING in rule.in_ for rule in rules.apart) else 1
    heaviest = math.inf if rules.lightest is None else kilograms(rules.lightest)
    for wagon in reversed(wagons):
        inner = runs[-1][-1] if runs else None
        size += wagon.size
        weight += kilograms(wagon.tonnes or 0)
        fits = (limit is None or share * size <= limit) and share * weight <= heaviest
        is_alike = inner is not None and _may_join(wagon, inner, rules)
        follows = ahead.get(wagon.row) is inner and fits and is_alike
        # A snapshot names the cuts that were once worked out. An edit may part those.
        is_kept = wagon.cut and not (
            inner
            and _WORKED_OUT.fullmatch(wagon.cut)
            and (_misfit(wagon, inner, ahead) or set(wagon.classes) != set(inner.classes))
        )
        if inner and inner.cut == wagon.cut and (is_kept if wagon.cut else follows):
            runs[-1].append(wagon)
        else:
            runs.append([wagon])
            size, weight = wagon.size, kilograms(wagon.tonnes or 0)
    return [run[::-1] for run in reversed(runs)]


def _may_join(outer: Wagon, inner: Wagon, rules: Rules) -> bool:
    """A rule does not look inside a cut, so no two wagons that it keeps apart may be in one."""
    # An operation may take only a few wagons at a time.
    if outer.stops or inner.stops:
        return False
    own = set(outer.classes)
    return own == set(inner.classes) and not any(
        rule.class_ in own and own.intersection(rule.from_) for rule in rules.apart
    )


def _check_named(table: Table, runs: list[Run], ahead: dict[int, Wagon]) -> None:
    starts: dict[str, Wagon] = {}
    claim = table.header.known.get("cut")
    advice = way_out(table.kind, "cut") if claim and claim.rank > OWN else ""
    for run in runs:
        name = shown(run[0].cut)
        start = starts.setdefault(run[0].cut, run[0])
        if start is not run[0] and not _WORKED_OUT.fullmatch(start.cut):
            cause = Phrase("in_wagons.cut_apart", name=name, row=start.row, column="cut")
            table.fault(cause + advice, run[0].row)
        for outer, inner in pairwise(run):
            if misfit := _misfit(outer, inner, ahead):
                cause = Phrase(
                    "in_wagons.cut_misfit", name=name, row=inner.row, cause=misfit, column="cut"
                )
                table.fault(cause + advice, outer.row)
                break
    table.raise_faults()


def _misfit(outer: Wagon, inner: Wagon, ahead: dict[int, Wagon]) -> str | None:
    """Why two neighbours cannot be of one cut."""
    if outer.unnumbered or inner.unnumbered:
        return Phrase("misfit.unnumbered")
    if outer.train != inner.train:
        return Phrase("misfit.train")
    if set(outer.deliver_to) != set(inner.deliver_to):
        return Phrase("misfit.deliver_to")
    if outer.stops != inner.stops:
        return Phrase("in_day.other_stops")
    if not (outer.place or inner.place):
        return None if outer.block == inner.block else Phrase("misfit.block")
    if ahead.get(outer.row) is inner:
        return None
    return Phrase("misfit.reversed" if ahead.get(inner.row) is outer else "misfit.apart")


def _doubts(run: Run, limit: int | None) -> Iterator[str]:
    size = sum(wagon.size for wagon in run)
    first = shown(run[0].number)
    if limit is not None and size > limit:
        yield Phrase("in_wagons.cut_too_long", number=first, size=size / 100, limit=limit / 100)
    if _only_on(run) == [] and all(wagon.only_on != frozenset() for wagon in run):
        yield Phrase("in_wagons.no_common_siding", number=first, column="only_on")
    if run[0].unnumbered and run[0].marks:
        yield Phrase("in_wagons.no_marks")


def _cuts(track: str, runs: list[Run], taken: set[str], given: set[str]) -> Iterator[Cut]:
    """A cut without a name is called after where it stands, counted from the exit: `A/4-5`.

    It is of a kind only if all its wagons are, and fixed or of a class if any is.
    """
    last = 0
    for run in runs:
        head = run[0]
        count = head.unnumbered or len(run)
        first, last = last + 1, last + count
        span = f"{first}-{last}" if last > first else str(first)
        size = sum(wagon.size for wagon in run)
        name = head.cut or f"{track}/{span}"
        if not head.cut or name in given:
            name = unused(name, taken)
        given.add(name)
        yield Cut(
            name,
            head.unnumbered or [wagon.number for wagon in run],
            slots=None if size == 100 * count else size / 100,
            only_on=_only_on(run),
            marks={w.number: w.marks for w in run if w.marks and not w.unnumbered},
            kind=head.kind if head.kind and all(w.kind == head.kind for w in run) else None,
            deliver_to=head.deliver_to or None,
            due=min((wagon.due for wagon in run if wagon.due is not None), default=None),
            fixed=any(wagon.fixed for wagon in run),
            classes=tuple(dict.fromkeys(word for wagon in run for word in wagon.classes)),
            tonnes=_tonnes(run),
            stops=head.stops,
        )


def _tonnes(run: Run) -> float | None:
    if any(wagon.tonnes is None for wagon in run):
        return None
    return plain_figure(Fraction(sum(kilograms(wagon.tonnes or 0) for wagon in run), 1000))


def _only_on(run: Run) -> list[str] | None:
    rules = [wagon.only_on for wagon in run if wagon.only_on is not None]
    return sorted(frozenset.intersection(*rules)) if rules else None
