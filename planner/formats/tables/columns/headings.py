"""Which column a heading names, and in which unit."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from planner.domain.hazards import words_of
from planner.formats.tables.columns.known import Column, Kind
from planner.formats.tables.names import look
from planner.formats.tables.units import Unit, without_unit

_NUMBER_WORD = re.compile(r"№|#|\b(?:number|no|nr|id|номер)\b")
_NUMBER_SIGN = re.compile(r"№|#|n[or]?\.?")
_LONGEST_HEADING = 80
_PLAIN_UNITS = {"min": ("min", "mins", "minutes", "мин", "минут"), "km/h": ("km/h", "км/ч")}
CHOSEN, OWN = -1, 0
AS_MARK = "(mark) "
"""Before a heading, it keeps a column of the user's own from being taken for one that is read."""


class Claim(NamedTuple):
    """A heading that may be a column. The lowest `rank` wins: CHOSEN, OWN, then the stand-ins."""

    column: str
    rank: int
    place: int
    """In its row, from 0."""
    heading: str
    unit: Unit | None
    """As the heading states it."""


def claims(kind: Kind, headings: Sequence[str]) -> Iterator[Claim]:
    """What the user has chosen sets aside all other claims to its heading and to its column."""
    chosen = list(_chosen(kind, headings))
    yield from chosen
    taken = {claim.place for claim in chosen}
    settled = {claim.column for claim in chosen}
    settled |= {column for column, choice in kind.chosen.items() if choice is None}
    for place, heading in enumerate(headings):
        if place not in taken and (found := _recognised(kind, heading)):
            column, rank, unit = found
            if column not in settled:
                yield Claim(column, rank, place, heading, unit)


def score(kind: Kind, headings: Sequence[str]) -> tuple[int, int]:
    """How many of the required columns a row names, and how many of the main ones."""
    named = {claim.column for claim in claims(kind, headings) if claim.heading}
    return len(named & {*kind.required}), len(named & {*kind.main})


def full_score(kind: Kind) -> tuple[int, int]:
    return len(kind.required), len(kind.main)


def is_among(heading: str, headings: str) -> bool:
    """Whatever its unit; `headings` is one of the lists in `columns`."""
    keys = {heading_key(name) for name in headings.split(", ")}
    return any(heading_key(name) in keys for name, _ in [(heading, None), *without_unit(heading)])


def misspelt(heading: str, columns: Iterable[Column]) -> str | None:
    """Which of the columns an unknown heading may have been meant for."""
    keys = {heading_key(name): column.name for column in columns for name in _own_headings(column)}
    close = difflib.get_close_matches(heading_key(heading[:_LONGEST_HEADING]), keys, 1, cutoff=0.78)
    return keys[close[0]] if close else None


def hinted(heading: str, columns: Iterable[Column]) -> str | None:
    """Which of the columns an unknown heading speaks of."""
    words = words_of(heading)
    return next((c.name for c in columns if c.stems and re.search(c.stems, words)), None)


def _chosen(kind: Kind, headings: Sequence[str]) -> Iterator[Claim]:
    for column, choice in kind.chosen.items():
        for place, heading in enumerate(headings):
            if choice == place + 1 or (isinstance(choice, str) and look(choice) == look(heading)):
                yield Claim(column, CHOSEN, place, heading, _stated_unit(kind, column, heading))


def _stated_unit(kind: Kind, column: str, heading: str) -> Unit | None:
    if kind[column].unit is None:
        return None
    if found := _recognised(kind, heading):
        return found[2]
    return next((unit for _, unit in without_unit(heading[:_LONGEST_HEADING])), None)


@lru_cache(maxsize=1024)
def _recognised(kind: Kind, heading: str) -> tuple[str, int, Unit | None] | None:
    if len(heading) > _LONGEST_HEADING or heading.startswith(AS_MARK):
        return None
    ranks = _ranks(kind)
    if found := ranks.get(heading_key(heading)):
        return *found, None
    for name, unit in without_unit(heading):
        if (found := ranks.get(heading_key(name))) and kind[found[0]].unit:
            return *found, unit
    return None


@lru_cache(maxsize=8)
def _ranks(kind: Kind) -> dict[str, tuple[str, int]]:
    ranks = {}
    for column in kind.columns:
        for rank, name in enumerate(filter(None, column.stand_ins.split(", ")), start=OWN + 1):
            ranks[heading_key(name)] = column.name, rank
        for name in _own_headings(column):
            for unit in ("", *_PLAIN_UNITS.get(column.figures_in, ())):
                ranks[heading_key(f"{name} {unit}")] = column.name, OWN
    return ranks


def _own_headings(column: Column) -> list[str]:
    return [column.name, *filter(None, column.headings.split(", "))]


def heading_key(heading: str) -> str:
    """`Wagon No.` is `wagon`, and `No.` alone is `№`."""
    words = heading.casefold().replace("_", " ")
    if _NUMBER_SIGN.fullmatch(words):
        return "№"
    return look(re.sub(r"\W", "", _NUMBER_WORD.sub(" ", words)))
