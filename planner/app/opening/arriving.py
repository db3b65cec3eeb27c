"""A wagon list that is of a train still to come, and is added to the open shift."""

import re
from typing import Any, TypeVar

from attrs import evolve

from planner.app.edits.base import with_train
from planner.app.edits.day import Timetabled, with_arrivals
from planner.app.edits.typed import minute, minutes_until, optional_number, sidings
from planner.app.facts import Facts, minutes_between, plain
from planner.app.opening.sheets import UploadedSheet
from planner.domain.blocks import AnyOrder, Block, OfKind
from planner.domain.day import Arrival
from planner.domain.language import Phrase
from planner.domain.spelling import look
from planner.domain.stock import Cut
from planner.domain.train import Train
from planner.domain.values import check_minutes, exact_minutes
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.names import unused
from planner.formats.tables.sheet import EMPTY, Cell
from planner.formats.tables.table import is_total

_WAGON_NUMBER = re.compile(r"[A-Z]{0,4} ?[0-9][0-9 -]{3,}")
_Due = TypeVar("_Due", Cut, Train)


def headed(wagons: UploadedSheet) -> UploadedSheet:
    """A list that starts with a wagon's number gets a row of headings before it."""
    rows = wagons.sheet.rows
    first = [bool(_WAGON_NUMBER.fullmatch(cell.text)) for cell in rows[min(rows)]]
    if wagons.reads("wagon") or not any(first):
        return wagons
    headings = [Cell("wagon" if n == first.index(True) else f"{n + 1}.") for n in range(len(first))]
    later = {number + 1: cells for number, cells in rows.items()}
    return evolve(wagons, sheet=evolve(wagons.sheet, rows={1: headings, **later}, header=1))


def on_one_track(wagons: UploadedSheet, track: str) -> UploadedSheet:
    """With a column that puts every wagon there, in place of any that it has."""
    assert wagons.kind is not None
    rows, header, places = dict(wagons.sheet.rows), wagons.header, wagons.places
    place, of_wagon = places.get("track", max(map(len, rows.values()))), places.get("wagon", 0)
    for number, cells in rows.items():
        own = [*cells, *[EMPTY] * (max(place, of_wagon) + 1 - len(cells))]
        first = next((cell.text for cell in cells if cell.text), "")
        if number == header or (number > header and own[of_wagon].text and not is_total(first)):
            own[place] = Cell("track" if number == header else track)
            rows[number] = own
    chosen = {column: own for column, own in wagons.kind.chosen.items() if column != "track"}
    sheet = evolve(wagons.sheet, rows=rows, header=header)
    return evolve(wagons, sheet=sheet, kind=evolve(wagons.kind, chosen=chosen))


def with_listed_trains(facts: Facts, listed: Yard, given: Timetabled) -> Facts:
    """The wagons of `listed` come in the `given` train, or in those that it names itself.

    Its minute 0 is the present, to the minute. Its trains that leave join their namesakes.
    """
    if not listed.cuts:
        raise InputError(Phrase("app.open.no_wagons"))
    start = minutes_between(facts.began, facts.time.replace(second=0, microsecond=0))
    taken = set(map(look, facts.cuts))
    ids = {
        name: unused(cut.numbers[0] if cut.numbers else name, taken)
        for name, cut in listed.cuts.items()
    }

    def moved(own: _Due, **changes: Any) -> _Due:
        due = None if own.due is None else plain(exact_minutes(own.due) + start)
        return evolve(own, due=due, **changes)

    def cuts(own: tuple[Cut, ...]) -> list[Cut]:
        return [moved(cut, id=ids[cut.id]) for cut in own]

    def block(own: Block) -> Block:
        if isinstance(own, AnyOrder):
            return AnyOrder([ids[cut] for cut in own.cuts])
        return own if isinstance(own, OfKind) else ids[own]

    on = sidings(given.on, "receive_on", facts)
    new = [given.expected(facts, cuts(own)) for own in listed.stock.values()]
    minutes = optional_number(given.minutes, "inspection", check_minutes) or 0
    for own in listed.arrivals:
        at, inspection = plain(exact_minutes(own.at) + start), own.minutes or minutes
        new.append(Arrival(own.id, at, on, cuts(own.cuts), minutes=inspection))
    if len(new) == 1:
        # What was typed for one train holds against what its list says.
        new[0] = evolve(new[0], id=given.name.strip() or new[0].id)
        if given.at.strip():
            new[0] = evolve(new[0], at=minute(facts, minutes_until(given.at, "arrives_at", facts)))
    facts = with_arrivals(facts, new)
    for train in listed.trains:
        old = next((own for own in facts.trains if own.id == train.id), moved(train, cuts=()))
        facts = with_train(facts, evolve(old, cuts=[*old.cuts, *map(block, train.cuts)]))
    return facts
