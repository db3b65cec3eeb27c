"""Separation rules in integers. A set of classes is a number, with a bit for each.

The locomotive and the tail of a train count as cuts with no wagons and a class of their own. A row
is read from one end, and keeps count of the barrier wagons that are still *owed* to each `Gap`.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

LOCOMOTIVE, TAIL = 1, 2

Owed = tuple[int, ...]


class Gap(NamedTuple):
    """After a cut that `opens` it, so many barrier wagons come before any that `closes` it."""

    opens: int
    closes: int
    wagons: int
    named: int
    """A cut with any of these classes is no barrier."""

    def after(self, owed: int, classes: int, wagons: int) -> int:
        """What is owed once a cut has been passed."""
        if classes & self.opens:
            return self.wagons
        return owed if classes & self.named else max(0, owed - wagons)


class Separation(NamedTuple):
    """So many barrier `wagons` stand between a cut of the class `own` and one of the `others`."""

    own: int
    others: int
    wagons: int
    named: int
    in_string: bool
    in_train: bool


def gaps_of(
    rules: Iterable[Separation], classes: Iterable[int], ends: Sequence[int]
) -> tuple[Gap, ...]:
    """Those that can matter in a row of cuts with these classes, which starts with `ends[0]`."""
    present = 0
    for own in classes:
        present |= own
    both_ways = (
        Gap(opens, closes, rule.wagons, rule.named)
        for rule in rules
        for opens, closes in ((rule.own, rule.others), (rule.others, rule.own))
    )
    first, last = present | ends[0], present | ends[1]
    return tuple(dict.fromkeys(g for g in both_ways if g.opens & first and g.closes & last))


def owed_after(gaps: Sequence[Gap], end: int) -> Owed:
    """At the start of a row."""
    return tuple(gap.after(0, end, 0) for gap in gaps)


def follow(gaps: Sequence[Gap], owed: Owed, classes: int, wagons: int = 0) -> Owed | None:
    """What is owed after one more cut; None if that may not come next."""
    pairs = list(zip(gaps, owed, strict=True))
    if any(count and classes & gap.closes for gap, count in pairs):
        return None
    return tuple(gap.after(count, classes, wagons) for gap, count in pairs)


def kept_apart(gaps: Sequence[Gap], end: int, cuts: Iterable[tuple[int, int]]) -> int:
    """How many of the cuts, each as its classes and wagons, may follow an end in this order."""
    owed, count = owed_after(gaps, end), 0
    for classes, wagons in cuts:
        if (further := follow(gaps, owed, classes, wagons)) is None:
            break
        owed, count = further, count + 1
    return count
