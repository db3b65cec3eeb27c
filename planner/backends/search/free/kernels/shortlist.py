"""The best children of a depth. They are collected unsorted, and are thinned out now and then.

A long run to another part of the station looks worse at first than any short one, even where it
is the only way on. So children that differ in such ways are in different *niches*, and each niche
has a few places of its own.

Most children differ only in where something was put aside. They share the errors of the estimate,
and would fill the beam. So those of a niche are one *family* if they have the same cuts in the
string and the same couplings that can last, and all of a family but its leader take a handicap.
"""

from typing import NamedTuple

import numpy as np

from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, record, scramble

CHILD = record(
    "parent",  # its parent's place in the beam
    "end",  # where the visit goes
    "count",  # cuts coupled there or, if negative, uncoupled
    "niche",
    "family",
    "leads",  # its family's key among the `leaders`; 0 once it has the handicap
    real=(
        "score",  # the weighted price so far plus the estimate, in typical visits
        "spent",  # the price so far
    ),
)
NICHE = record(
    "count",  # of its children or states so far
    real=("cutoff",),  # a child there that scores this or more is not kept
)
LEADER = record(
    "key",  # of a family in one niche and depth
    real=("score",),  # of its best child so far
)


class Shortlist(NamedTuple):
    children: Records
    best: Records
    """Room to sort those that may be kept."""
    buckets: Integers
    """Counts for a bucket sort by score."""
    niches: Records
    leaders: Records
    """By key. A later family with the same index overwrites an earlier one."""
    handicap: float
    most: int
    """So many are kept by their score alone."""
    reserve: int
    """So many more are shared among the niches, for those within `margin` of the last of these."""
    margin: float


@inlined
def _copy(to: Record, origin: Record) -> None:
    to.parent, to.end, to.count = origin.parent, origin.end, origin.count
    to.niche, to.score, to.spent = origin.niche, origin.score, origin.spent
    to.family, to.leads = origin.family, origin.leads


@inlined
def _leader(shortlist: Shortlist, key: int) -> Record:
    return shortlist.leaders[key & (len(shortlist.leaders) - 1)]


@kernel
def thin_out(shortlist: Shortlist, current: Record) -> None:
    """Keep the best, in order. Scores so close that they share a bucket count as equal."""
    children, best, buckets = shortlist.children, shortlist.best, shortlist.buckets
    least, greatest = np.inf, -np.inf
    for at in range(current.kept):
        child, leader = children[at], _leader(shortlist, children[at].leads)
        if child.leads and leader.key == child.leads and leader.score < child.score:
            child.leads, child.score = 0, child.score + shortlist.handicap
        least, greatest = min(least, child.score), max(greatest, child.score)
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
    count, current.kept = min(current.kept, len(best)), 0
    own = -(-shortlist.reserve // current.niches)
    is_full = count >= shortlist.most
    cutoff = best[shortlist.most - 1].score if is_full else np.inf
    for at in range(len(shortlist.niches)):
        niche = shortlist.niches[at]
        niche.count, niche.cutoff = 0, min(niche.cutoff, cutoff + shortlist.margin)
    for at in range(count):
        niche = shortlist.niches[best[at].niche]
        niche.count += 1
        if at < shortlist.most or (
            niche.count <= own
            and best[at].score <= niche.cutoff
            and current.kept < shortlist.most + shortlist.reserve
        ):
            _copy(children[current.kept], best[at])
            current.kept += 1
        if niche.count == own:
            niche.cutoff = min(niche.cutoff, max(cutoff, best[at].score))
    current.cutoff = shortlist.niches[current.niche].cutoff


@inlined
def start_depth(shortlist: Shortlist, current: Record, cutoff: float) -> None:
    current.kept, current.round = 0, current.round + 1
    for at in range(len(shortlist.niches)):
        shortlist.niches[at].count, shortlist.niches[at].cutoff = 0, cutoff


@kernel
def keep(
    shortlist: Shortlist,
    current: Record,
    visit: tuple[int, int],
    family: int,
    spent: float,
    score: float,
) -> None:
    key = scramble(family + current.round * len(shortlist.niches) + current.niche)
    leader = _leader(shortlist, key)
    if leader.key == key and leader.score <= score:
        key, score = 0, score + shortlist.handicap
        if score >= shortlist.niches[current.niche].cutoff:
            return
    else:
        leader.key, leader.score = key, score
    child = shortlist.children[current.kept]
    child.parent, (child.end, child.count) = current.parent, visit
    child.niche, child.family, child.leads = current.niche, family, key
    child.score, child.spent, current.kept = score, spent, current.kept + 1
    if current.kept == len(shortlist.children):
        thin_out(shortlist, current)
