"""Gives each link and joint its level, so that lines run as straight as they can."""

import random
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from attrs import evolve

from planner.domain.station import Station, Track
from planner.reports.drawing.layout.ladder import ladder
from planner.reports.drawing.layout.network import ROW, Layout, Link, Network
from planner.reports.drawing.layout.ordering import Sweep
from planner.reports.drawing.layout.spacing import Gap, Tie, closest

# Rough lengths in slots: of a switch, of a headshunt, and of a siding's margins and name.
_SWITCH, _HEADSHUNT, _MARGINS = 3, 12, 9
_LONGEST_SIDING = 100
_SLANT = 1.3
"""Slots sideways for each level."""

# Both are divided by the number of links, so that a large station takes no longer.
_TRIALS, _BEAM = 3000, 2400
_MOST_TRIALS = 40
_MANY_LINKS = 1000
"""A station with more is laid out in one trial."""


class _Trial(NamedTuple):
    clutter: float
    layout: Layout
    ordered: Sequence[int]


def lay_out(station: Station) -> Layout:
    """It depends on the tracks alone, so every picture of a station has the same layout."""
    # What changes during a shift has no bearing on it, and must not make it be worked out again.
    tracks = (evolve(track, closed=False, opens=None) for track in station.tracks)
    return _lay_out(tuple(tracks), station.assembly)


@lru_cache(maxsize=8)
def _lay_out(tracks: tuple[Track, ...], assembly: str) -> Layout:
    station = Station(tracks, assembly)
    network = Network(station.graph, (track.id for track in station.dead_ends))
    if station.is_tree:
        return ladder(network)
    lengths = [_rough_length(station, network, link) for link in network.links]
    count, ties = len(network.links), list(_straightness(network, station))
    sweep = Sweep(network, _places(network, lengths), max(_BEAM // count, 1))

    if count > _MANY_LINKS:
        return _levelled(network, sweep.top_to_bottom(range(count)), sweep.joints, lengths, ties)

    @cache
    def rated(ordered: tuple[int, ...]) -> _Trial:
        layout = _levelled(network, ordered, sweep.joints, lengths, ties)
        return _Trial(_clutter(layout), layout, ordered)

    def trial(wish: Sequence[int]) -> _Trial:
        return rated(sweep.top_to_bottom(wish))

    def disorder(own: _Trial) -> float:
        """The share of neighbouring sidings that lie against the user's order."""
        sidings = [link for link in own.ordered if network.links[link].is_siding]
        return sum(above > below for above, below in pairwise(sidings)) / max(len(sidings) - 1, 1)

    # A loop goes below the sidings. The second trial, turned upside down, has it above them.
    best = min(trial(range(count)), trial(range(count, 0, -1)), key=lambda own: own.clutter)
    if best.layout.crossings or disorder(best) not in (0, 1):
        # The user's order cannot be kept, so any order will do. Turn parts of it upside down.
        dice = random.Random(0)
        for _ in range(min(_TRIALS // count, _MOST_TRIALS, count)):
            ordered = list(best.ordered)
            first, last = sorted(int(dice.random() * (count + 1)) for _ in range(2))
            ordered[first:last] = reversed(ordered[first:last])
            wish = sorted(range(count), key=ordered.__getitem__)
            best = min(best, trial(wish), key=lambda own: own.clutter)
    # Slants take length too, which may leave room for two groups of sidings on the same rows.
    longer = [own + _SLANT * best.layout.climb(link) for link, own in enumerate(lengths)]
    other = _levelled(network, best.ordered, sweep.joints, longer, ties)
    layout = min(best.layout, other, key=_clutter)
    return layout.upside_down() if disorder(best) > 0.5 else layout


def _levelled(
    network: Network,
    ordered: Sequence[int],
    swept: Sequence[int],
    lengths: Sequence[float],
    straightness: Iterable[Tie],
) -> Layout:
    rank = {link: index for index, link in enumerate(ordered)}
    places = _places(network, lengths, _enclosures(network, rank, swept))
    order = sorted(swept, key=places.__getitem__)
    gaps, count = _vertical_gaps(network, rank, order), len(ordered)
    levels = closest(count + len(order), gaps, straightness)
    return Layout(network, order, levels[:count], levels[count:])


def _places(network: Network, lengths: Sequence[float], more: Iterable[Gap] = ()) -> list[int]:
    """Roughly how many slots from the near end each joint lies."""
    links = network.links
    gaps = [Gap(link.near, link.far, own) for link, own in zip(links, lengths, strict=True)]
    ties = [Tie(link.near, link.far, 1 if link.is_siding else 4) for link in links]
    return closest(len(network.joints), [*gaps, *more], ties)


def _clutter(layout: Layout) -> float:
    """In levels: long slants and a tall picture are hard to read, and crossings harder still."""
    slants = sum(map(layout.climb, range(len(layout.link_level))))
    return slants + 6 * max(layout.link_level) + 60 * layout.crossings


def _rough_length(station: Station, network: Network, link: Link) -> float:
    if link.track is not None and link.is_siding:
        return min(station[link.track].capacity or 0, _LONGEST_SIDING) + _MARGINS
    return _HEADSHUNT if network.has_free_end(link) else _SWITCH


def _enclosures(network: Network, rank: dict[int, int], swept: Sequence[int]) -> Iterator[Gap]:
    """A link that lies between two links of a joint must stay on its own side of that joint."""
    last = np.full(len(rank), -1)
    for joint in swept:
        own = [rank[link] for link in network.meeting(joint)]
        span = last[min(own) : max(own) + 1]
        others = set(span[np.flatnonzero(np.diff(span, prepend=-1))].tolist()) - {-1}
        yield from (Gap(other, joint, 1) for other in sorted(others))
        span[:] = joint


def _vertical_gaps(network: Network, rank: dict[int, int], order: Sequence[int]) -> Iterator[Gap]:
    """Between links that lie side by side, and between a joint and the links that pass it.

    The points are the links, and after them the joints.
    """
    links, front = network.links, list[int]()

    def apart(above: int, below: int) -> Gap:
        # A siding has its name above it, and needs a whole row.
        is_close = above in network.crossovers or below in network.crossovers
        is_close &= not any(p < len(links) and links[p].is_siding for p in (above, below))
        return Gap(above, below, 1 if is_close else ROW)

    for joint in order:
        arriving, leaving = network.arriving[joint], network.leaving[joint]
        front = [link for link in front if link not in arriving]
        at = bisect_left(
            front, min(rank[link] for link in leaving or arriving), key=rank.__getitem__
        )
        above, below = front[max(at - 1, 0) : at], front[at : at + 1]
        leaving = sorted(leaving, key=rank.__getitem__)
        for middle in (leaving, [len(links) + joint]):
            yield from (apart(*pair) for pair in pairwise([*above, *middle, *below]))
        front[at:at] = leaving


def _straightness(network: Network, station: Station) -> Iterator[Tie]:
    """At a switch, a siding or a long track runs straight on, and a short one slants."""
    for index, link in enumerate(network.links):
        metres = 0 if link.track is None else station[link.track].metres
        weight = 6 if index in network.crossovers else 10 + link.is_siding + (metres >= 100)
        for joint in (link.near, link.far):
            is_plain = len(network.meeting(joint)) == 1
            yield Tie(index, len(network.links) + joint, weight * (100 if is_plain else 1))
