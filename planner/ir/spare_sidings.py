"""Leaves out of a very large tree the empty sidings that no plan can need."""

from collections import Counter
from collections.abc import Collection

from attrs import evolve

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
    named.update(*(train.tracks for train in yard.trains))
    named.update(*(names for cut in cuts for names in (cut.only_on, cut.deliver_to) if names))
    ample, spare, alike = sum(cut.hundredths for cut in cuts), set(), Counter[object]()
    for track in yard.station.sidings:
        if track.id not in named:
            room = min(hundredths(track.capacity or 0), ample)
            traits = track.parent, room, track.closed, track.reserved, track.opens, track.run_in
            alike[traits] += 1
            if alike[traits] > len(cuts) + 1:
                spare.add(track.id)
    return evolve(yard, tracks=[t for t in yard.tracks if t.id not in spare]) if spare else yard
