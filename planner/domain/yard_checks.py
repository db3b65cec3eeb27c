"""What can be wrong between a yard's tracks, stock and trains."""

from collections.abc import Iterator, Mapping, Sequence

from planner.domain.limits import MAX_CUTS
from planner.domain.station import Track, dead_ends
from planner.domain.stock import Cut, Train
from planner.domain.values import Hints, hundredths, repeated, shown, slots_text


def stock_faults(
    tracks: tuple[Track, ...],
    assembly: str,
    stock: Mapping[str, tuple[Cut, ...]],
    trains: tuple[Train, ...],
) -> Iterator[str]:
    """Needs no sound tree of tracks, so that all faults can be reported together."""
    cuts = [cut for standing in stock.values() for cut in standing]
    for name, count in {"cuts": len(cuts), "trains": len(trains)}.items():
        if count > MAX_CUTS:
            yield f"{count:,} {name}; the limit is {MAX_CUTS:,}"
            return
    sidings = _Sidings(tracks, assembly)
    for name, standing in stock.items():
        if fault := sidings.fault(name):
            if standing or name not in sidings.tracks:
                yield f"stock on {shown(name)}: {fault}"
        elif excess := _excess(standing, sidings.tracks[name]):
            yield f"siding {shown(name)} is overfull: its cuts take {excess}"
    for cut in cuts:
        for name in cut.only_on or ():
            if fault := sidings.fault(name):
                yield f"cut {shown(cut.id)}: only_on names {shown(name)}: {fault}"
    yield from cut_faults(cuts, trains, sidings.tracks.get(assembly))


def cut_faults(
    cuts: Sequence[Cut], trains: Sequence[Train], assembly: Track | None
) -> Iterator[str]:
    """The faults that do not depend on where the cuts stand."""
    yield from _repeat_faults(cuts)
    yield from _train_faults(trains, {cut.id: cut for cut in cuts}, assembly)


class _Sidings:
    def __init__(self, tracks: tuple[Track, ...], assembly: str) -> None:
        self.tracks = {track.id: track for track in tracks}
        self._assembly = assembly
        self._ids = {track.id for track in dead_ends(tracks)} - {assembly}
        self._hint = Hints()

    def fault(self, name: str) -> str | None:
        """Why wagons cannot stand on this track."""
        if name in self._ids:
            return None
        if name not in self.tracks:
            return "unknown siding" + self._hint(name, self._ids)
        role = "the assembly track" if name == self._assembly else "a connecting track"
        return f"it is {role}, and wagons stand only on sidings"


def _excess(cuts: tuple[Cut, ...], track: Track | None) -> str | None:
    size = sum(cut.hundredths for cut in cuts)
    if track is None or track.capacity is None or size <= hundredths(track.capacity):
        return None
    return f"{slots_text(size)} slots, and the capacity is {slots_text(hundredths(track.capacity))}"


def _repeat_faults(cuts: Sequence[Cut]) -> Iterator[str]:
    for name in repeated(cut.id for cut in cuts):
        yield f"cut {shown(name)}: the id is repeated"
    owners: dict[str, str] = {}
    for cut in cuts:
        for number in cut.numbers:
            if number in owners:
                where = " and in cut ".join(map(shown, dict.fromkeys((owners[number], cut.id))))
                yield f"wagon {shown(number)}: the number is repeated, in cut {where}"
            owners[number] = cut.id


def _train_faults(
    trains: Sequence[Train], cuts: dict[str, Cut], assembly: Track | None
) -> Iterator[str]:
    for name in repeated(train.id for train in trains):
        yield f"train {shown(name)}: the id is repeated"
    hint = Hints()
    owners: dict[str, Train] = {}
    for train in trains:
        label = f"train {shown(train.id)}"
        for name in train.cuts:
            if name not in cuts:
                yield f"{label}: unknown cut {shown(name)}{hint(name, cuts)}"
            elif owners.get(name) is train:
                yield f"{label}: cut {shown(name)} is listed twice"
            elif name in owners:
                both = f"{shown(owners[name].id)} and {shown(train.id)}"
                yield f"cut {shown(name)} is in two trains, {both}"
            owners[name] = train
        made_up = tuple(cuts[name] for name in dict.fromkeys(train.cuts) if name in cuts)
        if excess := _excess(made_up, assembly):
            yield f"{label} is longer than the assembly track: it takes {excess}"
