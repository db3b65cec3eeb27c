"""The rows of the table of tracks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, TypeVar

from attrs import evolve

from planner.app.edits import typed
from planner.app.edits.base import Edit, check_room, is_overfull, known_track
from planner.app.facts import Facts
from planner.app.notes import doubt
from planner.domain.language import Phrase
from planner.domain.track import Track
from planner.domain.values import check_metres, check_slots, shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.units import CLEARANCE, Scale

_Value = TypeVar("_Value")
Role = Literal["siding", "closed", "reserved", "assembly", "running"]
_NOT_OF_THE_STATION = "edit", "track", "opens"
_BY_TRACK = "stock", "closures", "eased", "possessions", "under_way"


def role_of(yard: Yard, track: Track) -> Role:
    if not yard.station.is_siding(track.id):
        return "running"
    if track.id == yard.assembly:
        return "assembly"
    return "closed" if track.closed else "reserved" if track.reserved else "siding"


class SetTrack(Edit):
    """With no `track`, it adds one."""

    edit: Literal["set_track"]
    track: str | None = None
    name: str | None = None
    parents: str | None = None
    length: str | None = None
    capacity: str | None = None
    role: Role | None = None
    opens: str | None = None
    run_in: str | None = None
    max_tonnes: str | None = None

    def applied(self, facts: Facts) -> Facts:
        if self.track is None or self.model_dump(exclude_none=True).keys() - {*_NOT_OF_THE_STATION}:
            facts = self._in_station(facts)
        name = self.track or typed.name(self.name or "", "track")
        if self.opens is not None:
            facts = _with_closure(facts, known_track(facts, name).id, self.opens)
        return facts if self.name is None else _renamed(facts, name, typed.track_name(self.name))

    def _in_station(self, facts: Facts) -> Facts:
        yard = facts.station
        if self.track is None:
            old, role = Track(typed.name(self.name or "", "track"), 0), self.role or "siding"
            tracks = [*yard.tracks, old]
        else:
            old = known_track(facts, self.track)
            tracks, role = list(yard.tracks), self.role or role_of(yard, old)
        if self.track == yard.assembly and role != "assembly":
            raise InputError(Phrase("app.error.needs_assembly"))
        new = evolve(old, **self._fields(yard))
        if self.role is not None or self.track is None:
            new = self._in_role(new, role)
        if role != "running":
            new = self._with_capacity(new, old, facts)
        sidings = {track.id for track in yard.station.dead_ends} - {old.id}
        sidings |= set() if role == "running" else {old.id}
        tracks = _with_uses([new if track is old else track for track in tracks], sidings)
        if self.length or self.capacity is not None or self.role:
            facts = replace(facts, eased=_without(facts.eased, old.id))
        return _rebuilt(facts, tracks, old.id if role == "assembly" else yard.assembly)

    def _fields(self, yard: Yard) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        if self.parents is not None:
            # A track's own name may hold the sign that parts a list.
            is_one = self.parents in yard.station
            fields["parent"] = [self.parents] if is_one else typed.names(self.parents)
        if self.length is not None or self.track is None:
            fields["length"] = typed.number(self.length or "", "length", check_metres)
        if self.capacity is not None:
            fields["capacity"] = typed.optional_number(self.capacity, "capacity", check_slots)
        if self.run_in is not None:
            run_in = typed.optional_number(self.run_in, "run_in", Track.CHECKS["run_in"])
            fields["run_in"] = run_in or 0
        if self.max_tonnes is not None:
            fields["max_tonnes"] = typed.tonnes(self.max_tonnes, label="max_tonnes")
        return fields

    def _in_role(self, track: Track, role: Role) -> Track:
        if role == "running":
            if track.max_tonnes is not None:
                raise InputError(Phrase("app.error.running_limit", name=shown(track.id)))
            # A siding's capacity, if left, would limit the string where this is a headshunt.
            capacity = None if self.capacity is None else track.capacity
            return Track(track.id, track.length, parent=track.parent, capacity=capacity)
        reserved = role == "reserved" or (role == "closed" and track.reserved)
        return evolve(track, closed=role == "closed", reserved=reserved)

    def _with_capacity(self, new: Track, old: Track, facts: Facts) -> Track:
        """It follows the length if it did so before, or if the new length is too short for it."""
        yard, name = facts.station, shown(new.id)
        scale = Scale(yard.slot_metres, CLEARANCE)
        switches = 1 + (bool(new.parents) and any(new.id in own.parents for own in yard.tracks))
        fits = scale.capacity(new.length, switches)
        is_too_short = (new.capacity or 0) * yard.slot_metres > new.length
        if new.capacity is None:
            new = evolve(new, capacity=fits)
        elif self.capacity is None and new.length != old.length:
            if old.capacity == scale.capacity(old.length, switches):
                new = evolve(new, capacity=fits)
            elif is_too_short:
                new = evolve(new, capacity=fits)
                doubt(Phrase("app.doubt.capacity_lowered", name=name, n=fits))
        elif self.capacity is not None and is_too_short:
            doubt(Phrase("app.doubt.too_short", name=name, n=fits))
        standing = facts.stock.get(new.id, ())
        if self.capacity:
            check_room(new.id, new.capacity, standing)
        elif new.capacity != old.capacity and is_overfull(new.capacity, standing):
            doubt(Phrase("app.doubt.overfull", name=name))
        return new


def _with_closure(facts: Facts, track: str, text: str) -> Facts:
    """An empty text lifts what keeps the track longest, which is the time that the page shows."""
    closures = _without(facts.closures, track)
    reasons = [reason for name, reason, _ in facts.holds() if name == track]
    if text.strip() or reasons[-1:] not in (["arrival"], ["train"]):
        until = typed.time_to_come(text, "opens", facts)
        facts = replace(facts, closures=closures if until is None else closures | {track: until})
    elif reasons[-1] == "train":
        facts = replace(facts, finished=None)
    else:
        here = {cut.id for cut in facts.stock[track]}
        facts = replace(
            facts, arrivals={c: at for c, at in facts.arrivals.items() if c not in here}
        )
    for _, reason, until in [own for own in facts.holds() if own[0] == track][-1:]:
        if reason != "closure" or not text.strip():
            doubt(Phrase(f"app.doubt.still_{reason}", name=shown(track), time=facts.hour(until)))
    return facts


class CloseSiding(Edit):
    """It takes no more wagons until it is opened again, which also lifts a time of opening."""

    edit: Literal["close_siding"]
    track: str
    closed: bool = True

    def applied(self, facts: Facts) -> Facts:
        own = known_track(facts, self.track)
        others = [name for name in facts.closed if name != own.id]
        if self.closed:
            return replace(facts, closed=[*others, own.id])
        if own.closed:
            tracks = [evolve(t, closed=False) if t is own else t for t in facts.station.tracks]
            facts = replace(facts, station=evolve(facts.station, tracks=tracks))
        return _with_closure(replace(facts, closed=others), own.id, "")


class RemoveTrack(Edit):
    """The tracks that followed it now follow its parents."""

    edit: Literal["remove_track"]
    track: str

    def applied(self, facts: Facts) -> Facts:
        yard, gone = facts.station, known_track(facts, self.track)
        if gone.id == yard.assembly:
            raise InputError(Phrase("app.error.needs_assembly"))
        if facts.stock.get(gone.id):
            raise InputError(Phrase("app.error.track_occupied", name=shown(gone.id)))

        def joined(track: Track) -> Track:
            parents = (gone.parents if name == gone.id else [name] for name in track.parents)
            return evolve(track, parent=[name for names in parents for name in names])

        tracks = [joined(track) for track in yard.tracks if track is not gone]
        sidings = {track.id for track in yard.station.dead_ends}
        rest: dict[str, Any] = {key: _without(getattr(facts, key), gone.id) for key in _BY_TRACK}
        rest["closed"] = [name for name in facts.closed if name != gone.id]
        return _rebuilt(replace(facts, **rest), _with_uses(tracks, sidings), yard.assembly)


def _with_uses(tracks: Sequence[Track], sidings: set[str]) -> list[Track]:
    """No track changes its use because another has come to follow it, or no longer does."""
    followed = {parent for track in tracks for parent in track.parents}

    def use(track: Track) -> str | None:
        is_siding = track.id in sidings
        is_default = is_siding == (track.id not in followed)
        return None if is_default else "siding" if is_siding else "running"

    return [evolve(track, use=use(track)) for track in tracks]


def _without(by_track: Mapping[str, _Value], track: str) -> dict[str, _Value]:
    return {name: own for name, own in by_track.items() if name != track}


def _rebuilt(facts: Facts, tracks: Iterable[Track], assembly: str) -> Facts:
    """A locomotive that is at work stays where it is when another track takes the assembly."""
    own, old = facts.locomotive, facts.station.assembly
    if assembly != old:
        locomotive = evolve(own, at=own.at or old) if own.holding or own.end else own
        facts = replace(facts, locomotive=locomotive)
    return replace(facts, station=evolve(facts.station, tracks=tracks, assembly=assembly))


def _renamed(facts: Facts, old: str, new: str) -> Facts:
    yard, last = facts.station, facts.finished
    if new != old and new in yard.station:
        raise InputError(Phrase("fault.repeated_track", name=shown(new)))

    def one(name: str) -> str:
        return new if name == old else name

    def each(names: Sequence[str] | None) -> list[str] | None:
        return None if names is None else list(map(one, names))

    facts = facts.with_cuts(
        lambda cut: [evolve(cut, only_on=each(cut.only_on), deliver_to=each(cut.deliver_to))]
    )
    tracks = [evolve(track, id=one(track.id), parent=each(track.parents)) for track in yard.tracks]
    by_track: dict[str, Any] = {
        key: {one(name): own for name, own in getattr(facts, key).items()} for key in _BY_TRACK
    }
    operations = [evolve(own, on=each(own.on)) for own in yard.operations]
    return replace(
        facts,
        station=evolve(yard, tracks=tracks, assembly=one(yard.assembly), operations=operations),
        trains=[evolve(t, track=each(t.tracks) or None, from_=each(t.from_)) for t in facts.trains],
        expected=[evolve(own, on=each(own.on)) for own in facts.expected],
        locomotive=evolve(facts.locomotive, at=facts.locomotive.at and one(facts.locomotive.at)),
        finished=last and replace(last, track=one(last.track)),
        closed=list(map(one, facts.closed)),
        **by_track,
    )
