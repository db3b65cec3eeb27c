"""The facts of a shift that begins with a file, and what of the last shift lasts into it."""

from dataclasses import replace
from datetime import datetime

from attrs import evolve

from planner.app.deriving import yard_of
from planner.app.edits.base import with_train
from planner.app.edits.orders import ordered
from planner.app.facts import Facts, minutes_between, station_of
from planner.app.following import phrase
from planner.app.notes import doubt
from planner.domain.blocks import AnyOrder
from planner.domain.language import Phrase
from planner.domain.spelling import look
from planner.domain.track import Track
from planner.domain.values import hundredths, shown
from planner.domain.yard import Yard
from planner.formats.tables.names import unused


def begun(
    yard: Yard, station: Yard, old: Facts | None, near: datetime, *, keeps_closures: bool
) -> Facts:
    """The `station` has the limits as they were before the yard's wagons raised any."""
    if old is None:
        return Facts.of(yard, station_of(station), near)
    facts = Facts.of(yard, _without_easings(station_of(station), old), near)
    facts = _with_requests(replace(facts, class_column=old.class_column), old)
    ahead = old.counted_from(minutes_between(old.began, facts.began))
    if keeps_closures:
        closures = {track: until for track, _, until in ahead.holds()}
        announced = old.announced if old.awaits_list else None
        facts = replace(facts, closures=closures, closed=old.closed, announced=announced)
        facts = _with_day(facts, ahead)
    return _with_defects(_with_arrivals(facts, ahead), old)


def _without_easings(station: Yard, old: Facts) -> Yard:
    """A file that the page wrote has the limits of its shift, which are not the station's."""
    planned, own = yard_of(old), old.station

    def restored(track: Track) -> Track:
        if track.id not in own.station or track.length != own.station[track.id].length:
            return track
        used, known = planned.station[track.id], own.station[track.id]
        keys = [
            k for k in ("capacity", "closed", "reserved") if getattr(track, k) == getattr(used, k)
        ]
        load = sum(cut.hundredths for cut in planned.stock.get(track.id, ()))
        keys += ["capacity"] * (
            hundredths(track.capacity or 0) == load > hundredths(known.capacity or 0)
        )
        is_alike = station.station.is_siding(track.id) and own.station.is_siding(track.id)
        return evolve(track, **{key: getattr(known, key) for key in keys}) if is_alike else track

    if [track.id for track in station.tracks] != [track.id for track in own.tracks]:
        return station
    max_pull = own.max_pull if station.max_pull == planned.max_pull else station.max_pull
    return evolve(station, tracks=map(restored, station.tracks), max_pull=max_pull)


def _with_requests(facts: Facts, old: Facts) -> Facts:
    """In a file that the page wrote, a wagon that serves a request has its name as a kind."""
    kinds = {cut.numbers: cut.kind for cut in old.cuts.values()}
    if not (served := {cut.kind for cut in facts.cuts.values()} & old.requests.keys()):
        return facts
    facts = facts.with_cuts(
        lambda c: [evolve(c, kind=kinds.get(c.numbers)) if c.kind in served else c]
    )
    return replace(facts, requests=old.requests)


def _with_arrivals(facts: Facts, old: Facts) -> Facts:
    """A list may have wagons that have yet to come. The two count from the same minute."""
    expected = {
        look(number): old.arrivals[cut.id]
        for cut in old.cuts.values()
        if cut.id in old.arrivals
        for number in cut.numbers
    }
    arrivals = {
        cut.id: expected[look(number)]
        for cut in facts.cuts.values()
        for number in (cut.numbers if expected else ())
        if look(number) in expected
    }
    if arrivals:
        doubt(Phrase("app.doubt.still_expected"))
    return replace(facts, arrivals=arrivals)


def _with_day(facts: Facts, old: Facts) -> Facts:
    """What the list does not tell anew. The two count from the same minute."""
    listed = {look(number) for cut in facts.cuts.values() for number in cut.numbers}
    names, taken = {own.id for own in facts.expected}, set(map(look, facts.cuts))
    expected = [
        evolve(own, cuts=[evolve(cut, id=unused(cut.id, taken)) for cut in own.cuts])
        for own in old.expected
        if own.id not in names and listed.isdisjoint(look(n) for c in own.cuts for n in c.numbers)
    ]
    known = {own.id for own in facts.station.operations}
    tasks = facts.tasks or {name: own for name, own in old.tasks.items() if own.operation in known}
    facts = replace(
        facts,
        expected=[*facts.expected, *expected],
        held=[*facts.held, *(own.id for own in expected if own.id in old.held)],
        tasks=tasks,
        requests={**old.requests, **facts.requests} if tasks else facts.requests,
        breaks=facts.breaks or old.breaks,
        possessions={**old.possessions, **facts.possessions},
    )
    for track in old.under_way:
        facts = _with_event(facts, old, track)
    return facts


def _with_event(facts: Facts, old: Facts, track: str) -> Facts:
    """It goes on for those of its wagons that the list has there. A train must be there whole."""
    own, standing = old.under_way[track], facts.stock.get(track, ())
    wagons = {look(number) for name in own.cuts for number in old.cuts[name].numbers}
    cuts = [cut.id for cut in standing if cut.numbers and {*map(look, cut.numbers)} <= wagons]
    is_whole = 0 < len(wagons) == sum(cut.count for cut in standing) and len(cuts) == len(standing)
    if own.sort == "send" and is_whole:
        [train] = (train for train in old.trains if train.id == own.name)
        facts = with_train(ordered(facts, cuts, stops=()), evolve(train, cuts=[AnyOrder(cuts)]))
    elif own.sort == "send" or (own.sort == "operation" and own.name not in facts.operations):
        doubt(Phrase("app.doubt.event_dropped", text=phrase("over", track, own.sort, own.name)))
        return facts
    return replace(
        facts,
        under_way={**facts.under_way, track: replace(own, cuts=tuple(cuts))},
        closures={other: until for other, until in facts.closures.items() if other != track},
    )


def _with_defects(facts: Facts, old: Facts) -> Facts:
    """The list may know nothing of a failure, and have an order that the wagon must not get."""
    facts = replace(facts, defects=old.defects)
    named = {cut for train in facts.trains for cut in train.named}
    barred = []
    for cut in facts.cuts.values():
        for wagon, own in facts.defects_of(cut).items():
            is_barred = cut.id in named or (own.immobile and cut.deliver_to)
            barred += [cut.id] * bool(is_barred)
            key = "failed_loses_order" if is_barred else "still_failed"
            doubt(Phrase(f"app.doubt.{key}", wagon=shown(wagon), defect=own.text))
    return ordered(facts, barred)
