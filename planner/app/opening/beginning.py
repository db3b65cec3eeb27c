"""The facts of a shift that begins with a file, and what of the last shift lasts into it."""

from dataclasses import replace
from datetime import datetime

from planner.app.edits.orders import ordered
from planner.app.facts import Facts, minutes_between, names_of, station_of
from planner.app.notes import doubt
from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.domain.yard import Yard


def begun(
    yard: Yard, station: Yard, old: Facts | None, near: datetime, *, keeps_closures: bool
) -> Facts:
    """The `station` has the limits as they were before the yard's wagons raised any."""
    facts = Facts.of(yard, station_of(station), near)
    if old is None:
        return facts
    facts = replace(facts, class_column=old.class_column)
    if keeps_closures:
        ahead = old.counted_from(minutes_between(old.began, facts.began)).closures
        facts = replace(facts, closures=ahead)
    return _with_defects(facts, old)


def _with_defects(facts: Facts, old: Facts) -> Facts:
    """The list may know nothing of a failure, and have an order that the wagon must not get."""
    numbers = {number for cut in facts.cuts.values() for number in names_of(cut)}
    facts = replace(facts, defects={n: own for n, own in old.defects.items() if n in numbers})
    named = {cut for train in facts.trains for cut in train.named}
    barred = []
    for cut in facts.cuts.values():
        for wagon, own in facts.defects_of(cut).items():
            is_barred = cut.id in named or (own.immobile and cut.deliver_to)
            barred += [cut.id] * bool(is_barred)
            key = "failed_loses_order" if is_barred else "still_failed"
            doubt(Phrase(f"app.doubt.{key}", wagon=shown(wagon), defect=own.text))
    return ordered(facts, barred)
