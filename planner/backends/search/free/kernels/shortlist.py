"""The best children of a depth. They are collected unsorted, and are thinned out now and then."""

from typing import NamedTuple

import numpy as np

from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, record

CHILD = record(
    "parent",  # its parent's place in the beam
    "end",  # where the visit goes
    "count",  # cuts coupled there or, if negative, uncoupled
    real=(
        "score",  # the weighted price so far plus the estimate, in typical visits
        "spent",  # the price so far
    ),
)


class Shortlist(NamedTuple):
    children: Records
    best: Records
    """Room for as many as are kept at each thinning."""
    buckets: Integers
    """Counts for a bucket sort by score."""


@inlined
def _copy(to: Record, origin: Record) -> None:
    to.parent, to.end, to.count = origin.parent, origin.end, origin.count
    to.score, to.spent = origin.score, origin.spent


@kernel
def thin_out(shortlist: Shortlist, current: Record) -> None:
    """Keep the best, in order. Scores so close that they share a bucket count as equal."""
    children, best, buckets = shortlist
    least, greatest = np.inf, -np.inf
    for at in range(current.kept):
        least, greatest = min(least, children[at].score), max(greatest, children[at].score)
    scale = (len(buckets) - 2) / max(greatest - least, 1e-9)
    for bucket in range(len(buckets)):
        buckets[bucket] = 0
    for at in range(current.kept):
        buckets[int((children[at].score - least) * scale) + 1] += 1
    for bucket in range(1, len(buckets)):
        buckets[bucket] += buckets[bucket - 1]
    for at in range(current.kept):
        bucket = int((children[at].score - least) * scale)
        if buckets[bucket] < len(best):
            _copy(best[buckets[bucket]], children[at])
            buckets[bucket] += 1
    if current.kept >= len(best):
        current.kept, current.cutoff = len(best), best[len(best) - 1].score
    for at in range(current.kept):
        _copy(children[at], best[at])


@kernel
def keep(
    shortlist: Shortlist, current: Record, end: int, count: int, spent: float, score: float
) -> None:
    child = shortlist.children[current.kept]
    child.parent, child.end, child.count = current.parent, end, count
    child.score, child.spent, current.kept = score, spent, current.kept + 1
    if current.kept == len(shortlist.children):
        thin_out(shortlist, current)
