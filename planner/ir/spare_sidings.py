"""Leaves out of a very large tree the empty sidings that no plan can need."""

from collections import Counter
from collections.abc import Collection
from operator import attrgetter

from attrs import evolve

from planner.domain.keys import keys_of, sidings_named
from planner.domain.track import Track
from planner.domain.values import hundredths
from planner.domain.yard import Yard

_MOST_SIDINGS_KEPT_WHOLE = 1_000


def without_spare_sidings(yard: Yard, visited: Collection[str]) -> Yard:
    """The table of distances grows with the square of the sidings, so fewer matter.

    Take empty sidings that nothing names, behind one switch and under the same rules. They are
    interchangeable. No more of them are in use at once than there are cuts, and one that is being
    emptied. So with that many kept, every plan has a twin that costs no more.
    """
    if len(yard.station.sidings) <= _MOST_SIDINGS_KEPT_WHOLE or not yard.station.is_tree:
        return yard
    cuts = yard.cuts.values()
    named = {yard.assembly, yard.start_track, *yard.stock, *visited}
    named.update(*(own for item in (*cuts, *yard.trains) for own in sidings_named(item).values()))
    named.update(*(own.on for own in yard.arrivals), *(own.on for own in yard.operations))
    rules = attrgetter(*keys_of(Track).keys() - {"id", "length", "capacity", "use"})
    ample, spare, alike = sum(cut.hundredths for cut in cuts), set(), Counter[object]()
    for track in yard.station.sidings:
        if track.id not in named:
            traits = min(hundredths(track.capacity or 0), ample), rules(track)
            alike[traits] += 1
            if alike[traits] > len(cuts) + 1:
                spare.add(track.id)
    return evolve(yard, tracks=[t for t in yard.tracks if t.id not in spare]) if spare else yard
