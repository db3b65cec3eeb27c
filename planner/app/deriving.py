"""From the facts to the yard that is planned."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from attrs import evolve

from planner.app.facts import Facts
from planner.domain.blocks import OfKind
from planner.domain.features import SAFETY
from planner.domain.hazards import defects_in
from planner.domain.language import Phrase
from planner.domain.requests import Candidate, Request, meets, share_out
from planner.domain.stock import Cut
from planner.domain.time_of_day import as_time_of_day
from planner.domain.track import End, Track
from planner.domain.values import exact_minutes, hundredths, shown
from planner.domain.yard import Yard
from planner.formats.tables.goods import classes_in, tonnes_in
from planner.formats.tables.safety import as_in_rules, is_of_classes

OWN_KIND = ""
"""Among the columns of a cut."""


def yard_of(facts: Facts, listed: Yard | None = None) -> Yard:
    """Minute 0 is now. Wagons keep the kinds that they have in the `listed` yard, if they can."""
    facts = facts.counted_from(exact_minutes(facts.now))
    kinds = Supply(facts).kinds(listed.available if listed else {}) if facts.requests else {}
    if facts.station.features & SAFETY:
        facts = facts.with_cuts(lambda cut: [_with_goods(facts, cut)])
    facts = facts.with_cuts(lambda cut: [_as_planned(facts, cut, kinds.get(cut.id, cut.kind))])
    opens = {track: until for track, _, until in facts.holds()}
    return evolve(
        facts.station,
        tracks=[_track(facts, track, opens.get(track.id)) for track in facts.station.tracks],
        stock=facts.stock,
        # The time is kept for when the train is to leave again.
        trains=[evolve(own, leaves=None) if own.track else own for own in facts.trains],
        locomotive=facts.locomotive,
        max_pull=facts.eased_pull or facts.station.max_pull,
        start=as_time_of_day(facts.began.time()),
    )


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

    def gives_class(label: str) -> bool:
        return label == facts.class_column if facts.class_column else is_of_classes(label)

    rows = (cut.marks.get(number, {}).items() for number in cut.numbers)
    return [classes_in(";".join(text for k, text in row if gives_class(k))) for row in rows]


def _as_planned(facts: Facts, cut: Cut, kind: str | None) -> Cut:
    if not (defects := facts.defects_of(cut)):
        return cut if kind == cut.kind else evolve(cut, kind=kind)
    marks = {n: {**cut.marks.get(n, {}), own.label: own.text} for n, own in defects.items()}
    is_immobile = any(own.immobile for own in defects.values()) and cut not in _must_move(facts)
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
    """What the trains ask for by kind, and the `free` cuts, which have no order and no defect."""

    def __init__(self, facts: Facts) -> None:
        blocks = (own for train in facts.trains for own in train.cuts if isinstance(own, OfKind))
        self._requests = [Request(b.kind, conditions_of(facts, b.kind), b.wagons) for b in blocks]
        named = {cut for train in facts.trains for cut in train.named}
        self.free = {
            cut.id: Candidate(_columns(cut), cut.count, depth)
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

    def kinds(self, before: Mapping[str, str]) -> Mapping[str, str]:
        """A wagon that is on its way to one train must not pass to another for no reason."""
        kept, missing = {}, Counter[str]()
        for request in self._requests:
            missing[request.kind] += request.wagons or 0
        for name, fits in self._fits.items():
            if fits:
                kept[name] = before[name] if before.get(name) in fits else fits[0]
                missing[kept[name]] -= self.free[name].wagons
        if before and not +missing:
            return kept
        return {name: kind for name, kind in self._shared_out(self._requests).items() if kind}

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
    """The wagons between each cut and the nearest open end."""
    yield from ((cut, 0) for cut in facts.locomotive.holding)
    station = facts.station.station
    for track, cuts in facts.stock.items():
        ends = station.open_ends(track) if track in station and station.is_siding(track) else ()
        before, behind = 0, sum(cut.count for cut in cuts)
        for cut in cuts:
            behind -= cut.count
            yield cut, min((before if end is End.NEAR else behind for end in ends), default=0)
            before += cut.count
