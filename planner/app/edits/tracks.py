"""The rows of the table of tracks."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

from attrs import evolve

from planner.app.edits import typed
from planner.app.edits.base import Edit, known_track
from planner.domain.language import Phrase
from planner.domain.stock import Cut
from planner.domain.track import Track
from planner.domain.values import check_metres, check_slots, shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.units import CLEARANCE, Scale

Role = Literal["siding", "closed", "reserved", "assembly", "running"]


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

    def applied(self, yard: Yard) -> Yard:
        if self.track is None:
            old, role = Track(typed.name(self.name or "", "track"), 0), self.role or "siding"
            tracks = [*yard.tracks, old]
        else:
            old = known_track(yard, self.track)
            tracks, role = list(yard.tracks), self.role or role_of(yard, old)
        if self.track == yard.assembly and role != "assembly":
            raise InputError(Phrase("app.error.needs_assembly"))
        new = evolve(old, **self._fields(yard))
        if self.role is not None or self.track is None:
            new = self._in_role(new, role, yard)
        sidings = {track.id for track in yard.station.dead_ends} - {old.id}
        sidings |= set() if role == "running" else {old.id}
        tracks = _with_uses([new if track is old else track for track in tracks], sidings)
        changed = _rebuilt(yard, tracks, old.id if role == "assembly" else yard.assembly)
        if self.track is None or self.name is None:
            return changed
        return _renamed(changed, old.id, typed.name(self.name, "track"))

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
        if self.opens is not None:
            fields["opens"] = typed.time_to_come(self.opens, "opens", yard)
        if self.run_in is not None:
            run_in = typed.optional_number(self.run_in, "run_in", Track.CHECKS["run_in"])
            fields["run_in"] = run_in or 0
        return fields

    def _in_role(self, track: Track, role: Role, yard: Yard) -> Track:
        if role == "running":
            # A siding's capacity, if left, would limit the string where this is a headshunt.
            capacity = None if self.capacity is None else track.capacity
            return Track(track.id, track.length, parent=track.parent, capacity=capacity)
        if track.capacity is None:
            track = evolve(
                track, capacity=Scale(yard.slot_metres, CLEARANCE).capacity(track.length)
            )
        reserved = role == "reserved" or (role == "closed" and track.reserved)
        return evolve(track, closed=role == "closed", reserved=reserved)


class RemoveTrack(Edit):
    """The tracks that followed it now follow its parents."""

    edit: Literal["remove_track"]
    track: str

    def applied(self, yard: Yard) -> Yard:
        gone = known_track(yard, self.track)
        if gone.id == yard.assembly:
            raise InputError(Phrase("app.error.needs_assembly"))
        if yard.stock.get(gone.id):
            raise InputError(Phrase("app.error.track_occupied", name=shown(gone.id)))

        def joined(track: Track) -> Track:
            parents = (gone.parents if name == gone.id else [name] for name in track.parents)
            return evolve(track, parent=[name for names in parents for name in names])

        tracks = [joined(track) for track in yard.tracks if track is not gone]
        sidings = {track.id for track in yard.station.dead_ends}
        return _rebuilt(yard, _with_uses(tracks, sidings), yard.assembly)


def _with_uses(tracks: Sequence[Track], sidings: set[str]) -> list[Track]:
    """No track changes its use because another has come to follow it, or no longer does."""
    followed = {parent for track in tracks for parent in track.parents}

    def use(track: Track) -> str | None:
        is_siding = track.id in sidings
        is_default = is_siding == (track.id not in followed)
        return None if is_default else "siding" if is_siding else "running"

    return [evolve(track, use=use(track)) for track in tracks]


def _rebuilt(yard: Yard, tracks: Iterable[Track], assembly: str) -> Yard:
    """A locomotive that is at work stays where it is when another track takes the assembly."""
    own = yard.locomotive
    locomotive = evolve(own, at=yard.start_track) if own.holding or own.end else own
    return evolve(yard, tracks=tracks, assembly=assembly, locomotive=locomotive)


def _renamed(yard: Yard, old: str, new: str) -> Yard:
    if new != old and new in yard.station:
        raise InputError(Phrase("fault.repeated_track", name=shown(new)))

    def one(name: str) -> str:
        return new if name == old else name

    def each(names: Sequence[str] | None) -> list[str] | None:
        return None if names is None else list(map(one, names))

    def cuts(own: Iterable[Cut]) -> list[Cut]:
        return [evolve(c, only_on=each(c.only_on), deliver_to=each(c.deliver_to)) for c in own]

    held = cuts(yard.locomotive.holding)
    return evolve(
        yard,
        tracks=[evolve(t, id=one(t.id), parent=each(t.parents)) for t in yard.tracks],
        assembly=one(yard.assembly),
        stock={one(track): cuts(own) for track, own in yard.stock.items()},
        trains=[evolve(train, track=each(train.tracks) or None) for train in yard.trains],
        locomotive=evolve(yard.locomotive, at=one(yard.start_track), holding=held),
    )
