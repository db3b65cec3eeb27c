"""From the facts to the yard that is planned."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from attrs import evolve

from planner.app.facts import Facts, UnderWay
from planner.domain.blocks import OfKind
from planner.domain.features import SAFETY
from planner.domain.hazards import defects_in
from planner.domain.job import made_up_on
from planner.domain.language import Phrase
from planner.domain.requests import Candidate, Request, meets, share_out
from planner.domain.stock import Cut
from planner.domain.time_of_day import as_time_of_day
from planner.domain.track import End, Track
from planner.domain.values import exact_minutes, hundredths, shown
from planner.domain.yard import Yard
from planner.formats.tables.goods import classes_in, tonnes_in
from planner.formats.tables.safety import as_in_rules

OWN_KIND = ""
"""Among the columns of a cut."""


def yard_of(facts: Facts, listed: Yard | None = None, *, as_it_stands: bool = False) -> Yard:
    """Minute 0 is now. Wagons keep the kinds that they have in the `listed` yard, if they can.

    As in a snapshot, an event that is under way has had its effect, and its track opens later.
    `as_it_stands`, it has had none yet.
    """
    facts = facts.counted_from(exact_minutes(facts.now))
    before = {cut.id: cut.kind for cut in listed.cuts.values() if cut.kind} if listed else {}
    opens = {track: until for track, _, until in facts.holds()}
    is_day = facts.station.whole_day or bool(facts.under_way)
    facts = replace(facts, under_way={}) if as_it_stands else concluded(facts, *facts.under_way)
    kinds = Supply(facts).kinds(before) if facts.requests else {}
    if facts.station.features & SAFETY:
        facts = facts.with_cuts(lambda cut: [_with_goods(facts, cut)])
    facts = facts.with_cuts(lambda cut: [_as_planned(facts, cut, kinds.get(cut.id, cut.kind))])
    return evolve(
        facts.station,
        tracks=[_track(facts, track, opens.get(track.id)) for track in facts.station.tracks],
        stock=facts.stock,
        # The time is kept for when the train is to leave again.
        trains=[evolve(own, leaves=None) if own.track else own for own in facts.trains],
        locomotive=facts.locomotive,
        max_pull=facts.eased_pull or facts.station.max_pull,
        start=as_time_of_day(facts.began.time()),
        # A train that is merely overdue is not known to be waiting.
        arrivals=[
            own if own.at >= 0 or own.id in facts.held else evolve(own, at=0)
            for own in facts.expected
        ],
        operations=facts.operations.values(),
        breaks=facts.breaks,
        whole_day=is_day or (facts.has_events and _lacks_a_kind(facts)),
    )


def _lacks_a_kind(facts: Facts) -> bool:
    """A day that is new would be refused for that, and with it the news that brought it about."""
    operations = facts.operations.values()
    asked = {own.kind for train in facts.trains for own in train.cuts if isinstance(own, OfKind)}
    known = {*(cut.kind for cut in facts.cuts.values()), *(own.yields for own in operations)}
    return not known >= {*asked, *(own.kind for own in operations if own.wagons)}


def concluded(facts: Facts, *tracks: str) -> Facts:
    """With the events that are under way on these tracks at an end."""
    for track in tracks:
        own, others = facts.under_way[track], dict(facts.under_way)
        del others[track]
        facts = replace(facts, under_way=others)
        if own.sort == "operation":
            facts = _served(facts, own)
        elif own.sort == "send":
            facts = without_trains(replace(facts, stock={**facts.stock, track: ()}), [own.name])
    return facts


def _served(facts: Facts, event: UnderWay) -> Facts:
    operation, tasks = facts.operations[event.name], dict(facts.tasks)
    if operation.wagons:
        cuts = (facts.cuts[name] for name in event.cuts)
        by_kind = sum(cut.count for cut in cuts if cut.stops[:1] != (event.name,))
        tasks[event.name] = replace(tasks[event.name], wagons=max(operation.wagons - by_kind, 0))

    def served(cut: Cut) -> Cut:
        """A mark would give the cut its old classes again."""
        if operation.becomes and operation.becomes.classes is not None:
            marks = {
                number: {label: text for label, text in own.items() if not facts.gives_class(label)}
                for number, own in cut.marks.items()
            }
            cut = evolve(cut, marks={number: own for number, own in marks.items() if own})
        return operation.served(cut)

    later = facts.with_cuts(lambda cut: [served(cut) if cut.id in event.cuts else cut])
    return replace(later, tasks=tasks)


def without_trains(facts: Facts, gone: Collection[str]) -> Facts:
    """On a day, their kinds keep their leave to stand on their tracks, as in a snapshot."""
    eased, has_only_on = dict(facts.eased), any(cut.only_on for cut in facts.cuts.values())
    for train in (own for own in facts.trains if own.id in gone and facts.has_events):
        kinds = {block.kind for block in train.cuts if isinstance(block, OfKind)}
        for track in made_up_on(facts.station, train):
            if kinds and (has_only_on or facts.station.station[track].reserved):
                own = eased.get(track, {})
                eased[track] = {**own, "for_kinds": sorted({*own.get("for_kinds", ()), *kinds})}
    return replace(facts, eased=eased, trains=[own for own in facts.trains if own.id not in gone])


def _track(facts: Facts, track: Track, opens: float | None) -> Track:
    """Whatever its capacity says, a track holds the wagons that stand on it."""
    changes = dict(facts.eased.get(track.id, {}))
    load = sum(cut.hundredths for cut in facts.stock.get(track.id, ()))
    capacity = changes.get("capacity", track.capacity)
    if capacity is not None and load > hundredths(capacity):
        changes["capacity"] = load / 100
    if facts.station.station.is_siding(track.id) and changes.get("use") != "running":
        changes |= {"opens": opens} if opens else {}
        changes |= {"closed": True} if track.id in facts.closed else {}
        changes |= {"closures": own} if (own := facts.possessions.get(track.id)) else {}
    return evolve(track, **changes) if changes else track


def _with_goods(facts: Facts, cut: Cut) -> Cut:
    """A list that was opened before there was any rule has its classes and weights as marks.

    The classes of the column are added to the cut's own, so that none is ever switched off.
    """
    rules, words = facts.station.apart, chain(cut.classes, *marked_classes(facts, cut))
    rows = ({**facts.blank_marks, **cut.marks.get(number, {})} for number in cut.numbers)
    weights = list(filter(None, map(tonnes_in, rows))) if cut.tonnes is None else []
    return evolve(
        cut,
        classes=as_in_rules(words, rules) if rules else cut.classes,
        tonnes=round(sum(weights), 3) if len(weights) == cut.count else cut.tonnes,
    )


def marked_classes(facts: Facts, cut: Cut) -> list[tuple[str, ...]]:
    """Those of each wagon."""
    rows = (cut.marks.get(number, {}).items() for number in cut.numbers)
    return [classes_in(";".join(text for k, text in row if facts.gives_class(k))) for row in rows]


def _as_planned(facts: Facts, cut: Cut, kind: str | None) -> Cut:
    if not (defects := facts.defects_of(cut)):
        return cut if kind == cut.kind else evolve(cut, kind=kind)
    marks = {n: {**cut.marks.get(n, {}), own.label: own.text} for n, own in defects.items()}
    is_immobile = any(own.immobile for own in defects.values()) and cut not in _must_move(facts)
    is_immobile &= not cut.stops and all(cut not in own.cuts for own in facts.expected)
    return evolve(cut, marks={**cut.marks, **marks}, kind=None, fixed=cut.fixed or is_immobile)


def _must_move(facts: Facts) -> list[Cut]:
    return [*facts.locomotive.holding, *facts.stock.get(facts.station.assembly, ())]


def immobile_in_the_way(facts: Facts) -> list[str]:
    """Why there can be no plan. A yard cannot say that such a cut is fixed."""
    return [
        Phrase(
            f"app.error.immobile_{'held' if cut in facts.locomotive.holding else 'on_assembly'}",
            wagon=shown(wagon),
            defect=own.text,
        )
        for cut in _must_move(facts)
        for wagon, own in facts.defects_of(cut).items()
        if own.immobile
    ]


def conditions_of(facts: Facts, kind: str) -> Mapping[str, tuple[str, ...]]:
    return facts.requests.get(kind, {OWN_KIND: (kind,)})


class Supply:
    """What is asked for by kind, and the `free` cuts, which have no order and no defect.

    A cut counts as its stops will leave it. `surplus` is what the tasks yield beyond what is asked.
    """

    def __init__(self, facts: Facts) -> None:
        facts = concluded(facts, *facts.under_way)
        operations = facts.operations
        tasks = [own for own in operations.values() if own.kind is not None]
        blocks = (own for train in facts.trains for own in train.cuts if isinstance(own, OfKind))
        self.surplus, self._requests = Counter[str](), list[Request]()
        for task in tasks:
            self.surplus[task.yields or ""] += task.wagons or 0
        asked = [(own.kind, own.wagons) for own in blocks]
        for kind, wagons in [*asked, *((own.kind or "", own.wagons or 0) for own in tasks)]:
            yielded = min(self.surplus[kind], wagons)
            self.surplus.subtract({kind: yielded} if yielded else {})
            if wagons > yielded:
                self._requests.append(Request(kind, conditions_of(facts, kind), wagons - yielded))
        named = {cut for train in facts.trains for cut in train.named}
        # The marks of a wagon that has been loaded may still call it empty.
        outdated = {own.yields for own in tasks if own.kind in facts.requests}
        self._to_change = set[str]()

        def columns(cut: Cut) -> dict[str, str]:
            stops = (operations[stop] for stop in cut.stops[::-1] if stop in operations)
            kind = next((own.yields for own in stops if own.yields), None)
            self._to_change.update([cut.id] if kind else ())
            kind = kind or (cut.kind if cut.kind in outdated else None)
            return {OWN_KIND: kind} if kind else _columns(cut)

        self.free = {
            cut.id: Candidate(columns(cut), cut.count, depth)
            for cut, depth in _depths(facts)
            if not (cut.id in named or cut.deliver_to or cut.fixed or facts.defects_of(cut))
        }
        self._fits = {
            name: [other.kind for other in self._requests if meets(own.columns, other.conditions)]
            for name, own in self.free.items()
        }

    def spare(self, conditions: Mapping[str, tuple[str, ...]]) -> dict[str, int]:
        """The wagons, by cut, that one more request could have while the others get theirs."""
        names = [name for name, own in self.free.items() if meets(own.columns, conditions)]
        if any(self._fits[name] for name in names):
            kinds = self._shared_out([*self._requests, Request("", conditions, None)])
            names = [name for name in names if kinds[name] == ""]
        return {name: self.free[name].wagons for name in names}

    def count(self, conditions: Mapping[str, tuple[str, ...]]) -> int:
        """Those wagons, and any that the tasks will yield."""
        yielded = (self.surplus[kind] for kind in conditions.get(OWN_KIND, ()))
        return sum(self.spare(conditions).values()) + sum(yielded)

    def kinds(self, before: Mapping[str, str]) -> Mapping[str, str]:
        """A wagon that is on its way to one train must not pass to another for no reason."""
        kept, missing = {}, Counter[str]()
        for request in self._requests:
            missing[request.kind] += request.wagons or 0
        for name, fits in self._fits.items():
            if fits:
                kept[name] = before[name] if before.get(name) in fits else fits[0]
                missing[kept[name]] -= self.free[name].wagons
        found = kept if before and not +missing else self._shared_out(self._requests)
        return {name: kind for name, kind in found.items() if kind and name not in self._to_change}

    def _shared_out(self, requests: Sequence[Request]) -> dict[str, str | None]:
        return dict(zip(self.free, share_out(requests, list(self.free.values())), strict=True))


def _columns(cut: Cut) -> dict[str, str]:
    """Its kind, and the marks that all its wagons share.

    A wagon that its list calls defective can be asked for only as such.
    """
    marks = ({*cut.marks.get(number, {}).items()} for number in cut.numbers or [""])
    shared = {label: text.strip() for label, text in sorted(set.intersection(*marks))}
    if any(map(defects_in, cut.marks.values())):
        shared = defects_in(shared)
    return shared | ({OWN_KIND: cut.kind} if cut.kind else {})


def _depths(facts: Facts) -> Iterator[tuple[Cut, int]]:
    """The wagons between each cut and the nearest open end. Those to come are behind all."""
    yield from ((cut, len(facts.cuts)) for own in facts.expected for cut in own.cuts)
    yield from ((cut, 0) for cut in facts.locomotive.holding)
    station = facts.station.station
    for track, cuts in facts.stock.items():
        ends = station.open_ends(track) if track in station and station.is_siding(track) else ()
        before, behind = 0, sum(cut.count for cut in cuts)
        for cut in cuts:
            behind -= cut.count
            yield cut, min((before if end is End.NEAR else behind for end in ends), default=0)
            before += cut.count
