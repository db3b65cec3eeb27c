"""The tracks that a wagon list names, and the open station lacks."""

import math
from collections import Counter
from contextlib import suppress
from statistics import median_low, mode

from attrs import evolve

from planner.domain.track import Track
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.names import TrackLookup
from planner.formats.tables.units import CLEARANCE, Scale


def unknown_tracks(station: Yard, counts: Counter[str]) -> Counter[str]:
    """`counts` has the wagons by track, as the list spells it."""
    names, unknown = TrackLookup(station.station).names, counts.copy()
    for name in counts:
        with suppress(InputError):
            names.find(name)
            del unknown[name]
    return unknown


def with_sidings(station: Yard, counts: Counter[str]) -> Yard:
    """Dead ends that branch off where most sidings do. Each is at least of the usual length."""
    sidings = station.station.dead_ends
    parent, usual = mode(own.parent for own in sidings), median_low(own.length for own in sidings)
    scale, added = Scale(station.slot_metres, CLEARANCE), []
    for name, count in counts.items():
        length = max(usual, math.ceil(count * station.slot_metres + CLEARANCE))
        added.append(Track(name, length, parent=parent, capacity=scale.capacity(length)))
    return evolve(station, tracks=[*station.tracks, *added])
