"""What can be wrong between a yard's tracks, stock and trains."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from planner.domain.day_checks import day_faults
from planner.domain.features import EVENTS, Layout, all_cuts, uses
from planner.domain.keys import sidings_named
from planner.domain.language import Phrase
from planner.domain.limits import MAX_ARRIVALS, MAX_CLASSES, MAX_CUTS, MAX_OPERATIONS, MAX_RULES
from planner.domain.separation import ENDS, STRING, TAIL
from planner.domain.station import Track, dead_ends
from planner.domain.stock import Cut
from planner.domain.train import Train
from planner.domain.values import Hints, hundredths, named, over_limit, repeated, shown

_MOST_NAMED = 5


def layout_faults(yard: Layout) -> Iterator[str]:
    """Needs no sound station, so that all faults can be reported together."""
    cuts = all_cuts(yard)
    blocks = sum(not isinstance(block, str) for train in yard.trains for block in train.cuts)
    for name, count, limit in (
        ("cuts", len(cuts), MAX_CUTS),
        ("trains", len(yard.trains), MAX_CUTS),
        ("blocks", blocks, MAX_CUTS),
        ("arrivals", len(yard.arrivals), MAX_ARRIVALS),
        ("operations", len(yard.operations), MAX_OPERATIONS),
    ):
        if count > limit:
            yield over_limit(count, name, limit)
            return
    ends = _Sidings(yard.tracks, yard.assembly)
    for name, standing in yard.stock.items():
        if fault := ends.fault(name):
            if standing or name not in ends.tracks:
                yield Phrase("fault.stock", name=shown(name), cause=fault)
        elif excess := _excess(standing, ends.tracks[name]):
            role = "assembly" if name == yard.assembly else "siding"
            yield Phrase(f"fault.{role}_overfull", name=shown(name), excess=excess)
    yield from _naming_faults(yard, cuts, ends)
    barred = {"on_assembly": yard.stock.get(yard.assembly, ()), "in_hand": yard.locomotive.holding}
    for place, there in barred.items():
        for cut in (cut for cut in there if cut.fixed):
            yield Phrase(f"fault.fixed_{place}", name=shown(cut.id))
    yield from _safety_faults(yard, cuts)
    features = {use.feature for use in uses(yard)}
    if EVENTS in features:
        yield from day_faults(yard, cuts, ends.tracks)
    # Under free working, a train with no room is a job that cannot be done, not a faulty file.
    by_trips = not any(features)
    yield from cut_faults(cuts, yard.trains, ends.tracks.get(yard.assembly) if by_trips else None)


def _safety_faults(yard: Layout, cuts: Sequence[Cut]) -> Iterator[str]:
    if len(yard.apart) > MAX_RULES:
        yield over_limit(len(yard.apart), "rules", MAX_RULES)
    if (classes := len({word for rule in yard.apart for word in rule.classes})) > MAX_CLASSES:
        yield over_limit(classes, "classes", MAX_CLASSES)
    has_limit = yard.max_tonnes or any(track.max_tonnes for track in yard.tracks)
    if has_limit and (unweighed := [shown(cut.id) for cut in cuts if cut.tonnes is None]):
        names = ", ".join(unweighed[:_MOST_NAMED])
        if more := len(unweighed[_MOST_NAMED:]):
            names = Phrase("fault.more", names=names, count=more)
        yield Phrase(f"safety.no_tonnes_{'many' if unweighed[1:] else 'one'}", names=names)


def rule_warnings(yard: Layout, cuts: Iterable[Cut]) -> Iterator[str]:
    """A misspelt class would switch a rule off."""
    if not (rules := yard.apart):
        return
    ruled = dict.fromkeys(word for rule in rules for word in rule.classes)
    carried: dict[str, str] = {}
    for cut in cuts:
        for word in cut.classes:
            carried.setdefault(word, cut.id)
    given = {
        word: named("operation", own.id)
        for own in yard.operations
        for word in (own.becomes and own.becomes.classes) or ()
    }
    hint, known = Hints(), [*carried, *given, *ENDS]
    for word in (word for word in ruled if word not in carried and word not in given):
        yield Phrase("safety.only_in_rule", name=shown(word), hint=hint(word, known))
    for word in (word for word in given if word not in ruled):
        advice = hint(word, ruled)
        yield Phrase("day.only_in_becomes", label=given[word], name=shown(word), hint=advice)
    for word in (word for word in carried if word not in ruled):
        first = shown(carried[word])
        yield Phrase("safety.only_on_cut", cut=first, name=shown(word), hint=hint(word, ruled))
    for rule in rules:
        if TAIL in rule.from_ and rule.in_ == (STRING,):
            yield Phrase("safety.no_tail", rule=rule.sentence)


def cut_faults(
    cuts: Sequence[Cut], trains: Sequence[Train], assembly: Track | None
) -> Iterator[str]:
    """The faults that do not depend on where the cuts stand."""
    yield from _repeat_faults(cuts)
    for cut in cuts:
        if cut.fixed and cut.deliver_to is not None:
            yield Phrase("fault.fixed_delivery", name=shown(cut.id))
        if cut.due is not None and cut.deliver_to is None:
            yield Phrase("fault.due_nowhere", name=shown(cut.id))
    yield from _train_faults(trains, {cut.id: cut for cut in cuts}, assembly)


class _Sidings:
    def __init__(self, tracks: tuple[Track, ...], assembly: str) -> None:
        self.tracks = {track.id: track for track in tracks}
        self._assembly = assembly
        self._ids = {track.id for track in dead_ends(tracks)}
        self._hint = Hints()

    def fault(self, name: str) -> str | None:
        """Why this is no siding."""
        if name in self._ids:
            return None
        if name not in self.tracks:
            return Phrase("fault.unknown_siding", hint=self._hint(name, self._ids))
        return Phrase("fault.running")

    def siding_fault(self, name: str) -> str | None:
        return Phrase("fault.assembly") if name == self._assembly else self.fault(name)


def _naming_faults(yard: Layout, cuts: Sequence[Cut], ends: _Sidings) -> Iterator[str]:
    for cut in cuts:
        for key, names in sidings_named(cut).items():
            for name in names:
                if fault := ends.siding_fault(name):
                    yield Phrase(
                        "fault.cut_names",
                        name=shown(cut.id),
                        key=key,
                        siding=shown(name),
                        cause=fault,
                    )
    for train in yard.trains:
        for name in train.tracks:
            if fault := ends.fault(name):
                yield Phrase(
                    "fault.train_names", name=shown(train.id), siding=shown(name), cause=fault
                )
    for sort, key, own, names in (
        *(("train", "from", train.id, train.from_ or ()) for train in yard.trains),
        *(("arrival", "on", arrival.id, arrival.on) for arrival in yard.arrivals),
        *(("operation", "on", operation.id, operation.on) for operation in yard.operations),
    ):
        for name in names:
            is_barred = sort == "operation" and name == yard.assembly
            if fault := Phrase("day.on_assembly") if is_barred else ends.fault(name):
                label = named(sort, own)
                yield Phrase("day.names", label=label, key=key, siding=shown(name), cause=fault)
    if yard.locomotive.at is not None and (fault := ends.fault(yard.locomotive.at)):
        yield Phrase("fault.locomotive_at", siding=shown(yard.locomotive.at), cause=fault)


def _excess(cuts: tuple[Cut, ...], track: Track | None) -> str | None:
    size = sum(cut.hundredths for cut in cuts)
    if track is None or track.capacity is None or size <= hundredths(track.capacity):
        return None
    return Phrase("fault.excess", slots=size / 100, capacity=float(track.capacity))


def _repeat_faults(cuts: Sequence[Cut]) -> Iterator[str]:
    for name in repeated(cut.id for cut in cuts):
        yield Phrase("fault.repeated_cut", name=shown(name))
    owners: dict[str, str] = {}
    for cut in cuts:
        for number in cut.numbers:
            if number in owners:
                where = shown(cut.id)
                if owners[number] != cut.id:
                    where = Phrase("fault.two_cuts", first=shown(owners[number]), second=where)
                yield Phrase("fault.repeated_wagon", number=shown(number), cuts=where)
            owners[number] = cut.id


def _train_faults(
    trains: Sequence[Train], cuts: dict[str, Cut], assembly: Track | None
) -> Iterator[str]:
    for name in repeated(train.id for train in trains):
        yield Phrase("fault.repeated_train", name=shown(name))
    hint = Hints()
    owners: dict[str, Train] = {}
    for train in trains:
        label = shown(train.id)
        if train.leaves is not None and train.track is not None:
            yield Phrase("fault.stays_and_leaves", train=label)
        if train.from_ is not None and train.track is not None:
            yield Phrase("day.from_and_track", train=label)
        for name in train.named:
            if name not in cuts:
                yield Phrase(
                    "fault.unknown_cut", train=label, name=shown(name), hint=hint(name, cuts)
                )
            elif owners.get(name) is train:
                yield Phrase("fault.listed_twice", train=label, name=shown(name))
            elif name in owners:
                other = shown(owners[name].id)
                yield Phrase("fault.two_trains", name=shown(name), other=other, train=label)
            elif cuts[name].deliver_to is not None:
                yield Phrase("fault.delivery_in_train", name=shown(name), train=label)
            elif cuts[name].fixed:
                yield Phrase("fault.fixed_in_train", name=shown(name), train=label)
            owners[name] = train
        yield from long_trains([train], cuts, assembly)


def long_trains(
    trains: Sequence[Train], cuts: Mapping[str, Cut], assembly: Track | None
) -> Iterator[str]:
    for train in trains:
        made_up = tuple(cuts[name] for name in dict.fromkeys(train.named) if name in cuts)
        if excess := _excess(made_up, assembly):
            yield Phrase("fault.long_train", train=shown(train.id), excess=excess)
