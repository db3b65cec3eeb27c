"""The room on each track, where the table leaves it out or it would bar wagons that fit."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from attrs import evolve

from planner.domain import values
from planner.domain.language import Language, Phrase
from planner.domain.limits import MAX_SLOTS
from planner.domain.station import Station, Track
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.formats.tables.columns import USABLE_LENGTHS
from planner.formats.tables.cuts import Lineups
from planner.formats.tables.faults import tell_of
from planner.formats.tables.header import is_among
from planner.formats.tables.table import Table
from planner.formats.tables.track_rows import TrackRow
from planner.formats.tables.units import METRE, SLOT, Measure, Scale, plain_figure
from planner.formats.tables.wagons import Wagon

_MICROMETRES = 10**6
_NEVER = 2**62
_MOST_STEPS = 10**8

Room = tuple[str | None, Fraction]
"""A track, or None for the pull limit, and the metres that it takes."""


def with_capacities(
    table: Table, lines: list[TrackRow], sidings: set[str], scale: Scale
) -> list[Track]:
    """A length in standard wagons is the capacity itself."""
    unstated = [line for line in lines if line.track.id in sidings and line.track.capacity is None]
    measured = [line.track for line in unstated if line.length.unit is not SLOT]
    through = {own.id for own in measured} & _between_switches([line.track for line in lines])
    derived = {
        track.id: evolve(track, capacity=scale.capacity(track.length, 1 + (track.id in through)))
        for track in measured
    }
    if derived:
        is_usable = is_among(table.header.known["length"].heading, USABLE_LENGTHS)
        count = Phrase("read.sidings_on" if through else "count.dead_ends_on", n=len(derived))
        text = Phrase("read.capacities", count=count, scale=scale.words)
        text += Phrase("read.two_clearances") if through and scale.clearance else ""
        table.tell(text + Phrase("read.no_clearance") if is_usable and scale.clearance else text)
    for line in unstated:
        if line.length.unit is SLOT:
            derived[line.track.id] = evolve(line.track, capacity=round(line.length.amount, 2))
    return [derived.get(line.track.id, line.track) for line in lines]


def _between_switches(tracks: Sequence[Track]) -> set[str]:
    inner = {parent for track in tracks for parent in track.parents}
    return {track.id for track in tracks if track.parents and track.id in inner}


def warn_of_capacities(table: Table, lines: list[TrackRow], station: Station, scale: Scale) -> None:
    """Only those of the sidings and the headshunts bear on a plan."""
    between, doubts = _between_switches(station.tracks), []
    for line in lines:
        name, length, capacity = line.track.id, line.track.length, line.track.capacity
        if capacity and (station.is_siding(name) or name not in between):
            metres = scale.track_metres(Measure(capacity, SLOT))
            if metres > round(length, 1):
                blanks = {"name": shown(name), "length": length, "capacity": capacity}
                key = "in_tracks.capacity_past_length"
                doubts.append((Phrase(key, metres=metres, column="capacity", **blanks), line.row))
    table.warn(doubts)


def with_room(table: Table, station: Station, standing: Lineups) -> list[Track]:
    """A nominal capacity is often less than what a siding is seen to hold."""
    tracks, excesses = [], []
    for track in station.tracks:
        wagons = standing.get(track.id, [])
        size = sum(wagon.size for wagon in wagons)
        if track.capacity is not None and size > values.hundredths(track.capacity):
            text = Phrase(
                "in_tracks.overfull",
                name=values.shown(track.id),
                size=size / 100,
                capacity=track.capacity,
            )
            excesses.append((text, None))
            track = evolve(track, capacity=plain_figure(Fraction(size, 100)))
        tracks.append(track)
    table.warn(excesses)
    return tracks


def with_exact_fit(
    empty: Yard, stated: Iterable[Room], wagons: list[Wagon], scale: Scale, say: Language
) -> Yard:
    """Makes sure that whatever fits a track in metres fits it in slots.

    A wagon's length is rounded up to a hundredth of a slot, and these roundings add up along a
    track. So each capacity is raised to the most slots that any of the wagons at hand take while
    they still fit in metres. That is a knapsack problem, and it gives the least capacity that bars
    none of them.
    """
    lengths = {(wagon.size, wagon.metres) for wagon in wagons}
    if all(size % 100 == 0 and metres == scale.of_size(size) for size, metres in lengths):
        return empty
    slots: dict[str | None, float | None] = {track.id: track.capacity for track in empty.tracks}
    slots[None] = empty.max_pull
    sizes = {name: values.hundredths(own) for name, own in slots.items() if own is not None}
    clear = {name: scale.of_size(size) for name, size in sizes.items()}
    for name, metres in stated:
        if name in clear:
            clear[name] = max(clear[name], metres)
    strings = _Strings(wagons, max(clear.values()))
    overruns = {}
    for name, metres in clear.items():
        if (size := min(strings.most_size(metres), 100 * MAX_SLOTS)) > sizes[name]:
            slots[name] = plain_figure(Fraction(size, 100))
            overruns[name] = strings.most_metres(size) - metres
    if overruns and overruns[worst := max(overruns, key=overruns.__getitem__)] > 0:
        where = Phrase("read.pull_limit") if worst is None else shown(worst)
        excess = math.ceil(10 * overruns[worst]) / 10
        step = scale.wagon_length / 100
        tell_of(Phrase("read.overrun", step=step, most=excess, where=where), say)
    tracks = [evolve(track, capacity=slots[track.id]) for track in empty.tracks]
    return evolve(empty, tracks=tracks, max_pull=slots[None])


def stated_metres(
    table: Table, empty: Yard, scale: Scale, max_pull: float | None
) -> Iterator[Room]:
    """As typed, before it was rounded down to slots. A given `max_pull` overrides the table."""
    station, between = empty.station, _between_switches(empty.tracks)
    for row in table.rows:
        name, length = row.text("track"), row.measure("length", METRE)
        if capacity := row.measure("capacity", SLOT):
            yield name, scale.generous_metres(capacity)
        elif length and length.unit is not SLOT:
            switches = 1 + (name in between)
            yield name, scale.generous_metres(length) - switches * values.fraction(scale.clearance)
        has_limit = max_pull is None and (name == station.entry.id or not station.is_tree)
        if has_limit and (limit := row.measure("max_pull", SLOT)):
            yield None, scale.generous_metres(limit)


class _Strings:
    """For each size in hundredths of a slot, the shortest and the longest string of that size."""

    def __init__(self, wagons: Iterable[Wagon], longest: Fraction) -> None:
        import numpy as np

        counts = Counter((wagon.size, round(wagon.metres * _MICROMETRES)) for wagon in wagons)
        self._most_per_metre = max(Fraction(size * _MICROMETRES, own) for size, own in counts)
        self._least_per_metre = min(Fraction(size * _MICROMETRES, own) for size, own in counts)
        total = sum(size * count for (size, _), count in counts.items())
        groups = list(_in_groups(counts))
        top = min(total, math.floor(longest * self._most_per_metre))
        # Tracks too long for the table get the plain bounds.
        self._top = min(top, _MOST_STEPS // len(groups))
        self._is_whole = self._top == top
        self._shortest = np.full(self._top + 1, _NEVER, np.int64)
        self._longest = -self._shortest
        self._shortest[0] = self._longest[0] = 0
        for size, length in groups:
            self._shortest[size:] = np.minimum(
                self._shortest[size:], self._shortest[:-size] + length
            )
            self._longest[size:] = np.maximum(self._longest[size:], self._longest[:-size] + length)

    def most_size(self, metres: Fraction) -> int:
        bound = math.floor(metres * self._most_per_metre)
        if bound > self._top and not self._is_whole:
            return bound
        return int((self._shortest <= math.floor(metres * _MICROMETRES)).nonzero()[0][-1])

    def most_metres(self, size: int) -> Fraction:
        if size > self._top:
            return size / self._least_per_metre
        return Fraction(int(self._longest[: size + 1].max()), _MICROMETRES)


def _in_groups(counts: Mapping[tuple[int, int], int]) -> Iterator[tuple[int, int]]:
    """Like wagons in groups of 1, 2, 4 and so on, from which any number of them can be made up."""
    for (size, length), left in counts.items():
        count = 1
        while left:
            count = min(count, left)
            yield size * count, length * count
            left, count = left - count, 2 * count
