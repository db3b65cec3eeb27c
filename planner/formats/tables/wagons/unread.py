"""Columns that are not read, but hold what looks like lengths, positions, cuts and so on.

No list of headings covers every railway and language, so these go by the cells.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import groupby, pairwise

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns.header_search import option_for
from planner.formats.tables.rows import cell_values
from planner.formats.tables.rows.table import Table
from planner.formats.tables.units import unit_of_length
from planner.formats.tables.wagons.wagon import USUAL_METRES, Wagon

Test = Callable[[str, list[Wagon]], bool]
"""Given the heading of a column, which is the label of the wagons' marks."""

_WHOLE = re.compile("[0-9]{1,6}")
_CODE = re.compile(r"[^\W\d]{1,2}|[^\W\d]{0,12}[-/ ]?[0-9]{1,3}")
_NOT_TO_BE_MOVED = re.compile(
    r"being (?:un)?loaded|^(?:un)?loading$|blue flag|do not move|on jacks|hoses"
    r"|под (?:погрузкой|выгрузкой|наливом|сливом)|не (?:трогать|двигать|перемещать)|на домкратах",
    re.IGNORECASE,
)
_HIGHEST_FIRST_POSITION = 10
_LONGEST_SET = 12


def warn_of_unread(table: Table, wagons: list[Wagon]) -> None:
    absent = {
        column: test
        for column, test in _TESTS.items()
        if column not in table.kind.chosen and not _is_given(table, column)
    }
    for heading in table.header.unexplained:
        if heading in table.doubted:
            continue
        if meant := next(
            (column for column, test in absent.items() if test(heading, wagons)), None
        ):
            option = option_for(table.kind, meant, heading)
            text = Phrase(
                f"in_header.may_be_{meant}", heading=shown(heading), option=option, column=heading
            )
            table.warn([(text, table.header.row)])


def _is_given(table: Table, column: str) -> bool:
    if column == "length":
        return table.is_filled("length") or table.is_filled("slots")
    return table.is_filled(column) if column in ("cut", "fixed") else column in table.header.known


def _grouped(wagons: Iterable[Wagon], by: str, heading: str) -> list[list[str]]:
    groups: dict[str, list[str]] = {}
    for wagon in wagons:
        if name := getattr(wagon, by):
            groups.setdefault(name, []).append(wagon.marks.get(heading, ""))
    return list(groups.values())


def _are_places(heading: str, wagons: list[Wagon]) -> bool:
    """They count 1, 2, 3 through each train."""
    trains = _grouped(wagons, "train", heading)
    return any(own[1:] for own in trains) and all(
        set(own) == {str(number + 1) for number in range(len(own))} for own in trains
    )


def _are_positions(heading: str, wagons: list[Wagon]) -> bool:
    """Whole numbers that would put the wagons of a track in another order than their rows do.

    Weights differ too, so the numbers must start low on a track, or fall all along each track.
    """
    typed = [own for own in _grouped(wagons, "track", heading) if any(own)]
    if not all(_WHOLE.fullmatch(text) for own in typed for text in own):
        return False
    tracks = [list(map(int, own)) for own in typed if own[1:]]
    if any(len(set(own)) < len(own) for own in tracks) or all(own == sorted(own) for own in tracks):
        return False
    steps = [second - first for own in tracks for first, second in pairwise(own)]
    return min(map(min, tracks)) <= _HIGHEST_FIRST_POSITION or (len(steps) > 1 and max(steps) < 0)


def _are_cuts(heading: str, wagons: list[Wagon]) -> bool:
    """Some wagons have a short code, and each code is on a few neighbours and nowhere else."""
    standing = sorted(wagons, key=lambda wagon: (wagon.track, wagon.position))
    runs = [
        (text, len(list(run)))
        for (_, text), run in groupby(standing, lambda w: (w.track, w.marks.get(heading, "")))
    ]
    sets = [(text, size) for text, size in runs if text]
    return 0 < len(dict(sets)) == len(sets) < len(runs) and all(
        _CODE.fullmatch(text) and 1 < size <= _LONGEST_SET for text, size in sets
    )


def _are_lengths(heading: str, wagons: list[Wagon]) -> bool:
    """With a unit of length in the heading or the cells, and too long for a width or a height."""
    texts = {wagon.marks[heading] for wagon in wagons if heading in wagon.marks}
    least, most = USUAL_METRES
    return 2 * sum(least <= metres <= most for metres in _metres(heading, texts)) > len(texts)


def _metres(heading: str, texts: Iterable[str]) -> Iterator[float]:
    stated = unit_of_length(heading)
    for number, own in map(cell_values.split_unit, texts):
        if (unit := own or stated) and unit.metres:
            with suppress(InputError):
                yield cell_values.number(number, ".") * float(unit.metres)


def _are_fixed(heading: str, wagons: list[Wagon]) -> bool:
    return any(map(_NOT_TO_BE_MOVED.search, {wagon.marks.get(heading, "") for wagon in wagons}))


_TESTS: Mapping[str, Test] = {
    "length": _are_lengths,
    "place": _are_places,
    "position": _are_positions,
    "cut": _are_cuts,
    "fixed": _are_fixed,
}
