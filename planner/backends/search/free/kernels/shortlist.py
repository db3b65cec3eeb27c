"""The best children of a depth. They pile up unsorted, and are thinned out now and then."""

from typing import NamedTuple

import numpy as np

from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, record

CHILD = record("parent", "track", "count", real=("score", "spent"))


class Shortlist(NamedTuple):
    children: Records
    best: Records
    """Room for as many as are kept at each thinning."""
    buckets: Integers


@inlined
def _copy(to: Record, origin: Record) -> None:
    to.parent, to.track, to.count = origin.parent, origin.track, origin.count
    to.score, to.spent = origin.score, origin.spent


@kernel
def thin_out(shortlist: Shortlist, focus: Record) -> None:
    """Keep the best, in order. Scores so close that they share a bucket count as equal."""
    children, best, buckets = shortlist
    least, greatest = np.inf, -np.inf
    for at in range(focus.kept):
        least, greatest = min(least, children[at].score), max(greatest, children[at].score)
    scale = (len(buckets) - 2) / max(greatest - least, 1e-9)
    for bucket in range(len(buckets)):
        buckets[bucket] = 0
    for at in range(focus.kept):
        buckets[int((children[at].score - least) * scale) + 1] += 1
    for bucket in range(1, len(buckets)):
        buckets[bucket] += buckets[bucket - 1]
    for at in range(focus.kept):
        bucket = int((children[at].score - least) * scale)
        if buckets[bucket] < len(best):
            _copy(best[buckets[bucket]], children[at])
            buckets[bucket] += 1
    if focus.kept >= len(best):
        focus.kept, focus.cutoff = len(best), best[len(best) - 1].score
    for at in range(focus.kept):
        _copy(children[at], best[at])


@kernel
def keep(
    shortlist: Shortlist, focus: Record, track: int, count: int, spent: float, score: float
) -> None:
    child = shortlist.children[focus.kept]
    child.parent, child.track, child.count = focus.parent, track, count
    child.score, child.spent, focus.kept = score, spent, focus.kept + 1
    if focus.kept == len(shortlist.children):
        thin_out(shortlist, focus)
