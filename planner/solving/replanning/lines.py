"""Which lines of an old switch list are in a new one."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from itertools import groupby

from planner.domain.plan import Visit
from planner.domain.yard import Yard

_PART = re.compile(r"(.+) \([0-9]+\)")


def parts_of_cuts(yard: Yard, old_cuts: Collection[str]) -> dict[str, list[str]]:
    """The yard's cuts by the id that an old plan knows.

    Tables name the parts of a cut that an edit has parted `A/1-4`, `A/1-4 (2)`, and so on.
    """
    parts: dict[str, list[str]] = {}
    for cut in yard.cuts:
        part = None if cut in old_cuts else _PART.fullmatch(cut)
        parts.setdefault(part[1] if part else cut, []).append(cut)
    return parts


def kept_lines(yard: Yard, old: Sequence[Visit], new: Sequence[Visit]) -> set[int]:
    """The indexes of the most new visits that the old list has too, in the same order.

    Two visits are the same line if they do the same with the same wagons at the same end of a
    track. `yard` is that of the new plan.
    """
    parts = parts_of_cuts(yard, {cut for visit in old for cut in visit.uncouple})
    whole = {part: cut for cut, own in parts.items() for part in own}

    def old_ids(cuts: tuple[str, ...]) -> tuple[str | None, ...]:
        runs = groupby(cuts, whole.__getitem__)
        return tuple(cut if len([*run]) == len(parts[cut]) else None for cut, run in runs)

    return _common_subsequence(
        [(visit.to, visit.end, visit.couple, visit.uncouple) for visit in old],
        [(visit.to, visit.end, old_ids(visit.couple), old_ids(visit.uncouple)) for visit in new],
    )


def _common_subsequence(old: Sequence[Hashable], new: Sequence[Hashable]) -> set[int]:
    """The indexes in `new` of a longest one, by Hunt and Szymanski's method.

    `difflib` would not promise the longest, and the count is shown to the user.
    """
    places = defaultdict(list)
    for index, item in enumerate(old):
        places[item].append(index)
    # For each length, the least index in `old` at which a subsequence ends, and its last link.
    ends: list[int] = []
    last: list[int] = []
    links: list[tuple[int, int]] = []
    for index, item in enumerate(new):
        for place in reversed(places.get(item, ())):
            length = bisect_left(ends, place)
            links.append((index, last[length - 1] if length else -1))
            ends[length : length + 1], last[length : length + 1] = [place], [len(links) - 1]
    kept, link = set(), last[-1] if last else -1
    while link >= 0:
        index, link = links[link]
        kept.add(index)
    return kept
