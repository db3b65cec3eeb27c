"""Warns of the columns that are not read, but whose cells look as if they matter.

No list of headings covers every railway and language, so these go by the cells.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import groupby, islice, pairwise

from planner.domain.hazards import words_of
from planner.domain.language import Phrase
from planner.domain.spelling import look, means_nothing
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables import cell_values
from planner.formats.tables.columns import STATION, WAGONS
from planner.formats.tables.faults import listed
from planner.formats.tables.header import how_to_choose, misspelt, option_for
from planner.formats.tables.sheet import Cell
from planner.formats.tables.shift import DATE_WORD
from planner.formats.tables.table import Table
from planner.formats.tables.units import unit_of_length
from planner.formats.tables.wagons import USUAL_METRES, Wagon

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

_MOST_STATIONS = 20
_LOOSE_TIME = re.compile(r"(?:[01]?[0-9]|2[0-4])(?:[-.,hч ]?[0-5][0-9]|[.,][0-5])")
_MOST_HEADINGS, _SAMPLE = 5, 40
_MEANINGS = {
    "opens": "open|arriv|\\beta\\b|откры|прибы|подход",
    "due": "due|ready|deadline|срок|готов",
    "leaves": "leav|\\bdep|отпр|уход",
}


def check_absent_columns(table: Table, wagons: list[Wagon]) -> None:
    """The order of the rows, or trains in any order, must not hide a misspelt heading."""
    absent = {"position", "place"} - {*table.header.known, *table.kind.chosen}
    for column in sorted(absent, reverse=True):
        if any(misspelt(heading, [table.kind[column]]) for heading in table.header.others):
            table.refuse_missing(column)
    changes = sum(a.track != b.track for a, b in pairwise(wagons))
    if "position" in absent and changes >= max(1, len({wagon.track for wagon in wagons})):
        table.warn_of_header(Phrase("in_wagons.rows_apart"))
    if "train" not in {*table.header.known, *table.kind.chosen} and table.header.unexplained:
        advice = how_to_choose(table.kind, "train", table.header.headings)
        table.warn_of_header(Phrase("in_header.no_trains", advice=advice))
    if "position" not in table.header.known:
        table.tell(Phrase("read.row_order"))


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
            table.warn_of_header(text)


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


def warn_of_times(table: Table) -> None:
    """Times that are not read may be those before which wagons are not there, or are wanted."""
    labels = [
        label
        for label, place in table.header.unexplained.items()
        if label not in table.doubted and _are_times(label, [row.at(place) for row in table.rows])
    ]
    if table.kind.name == WAGONS.name:
        # An export has many, and those of arrival matter most.
        labels.sort(key=lambda label: not re.search(_MEANINGS["opens"], words_of(label)))
        if labels:
            names = listed(labels, _MOST_HEADINGS)
            table.warn_of_header(Phrase("in_header.wagon_times", names=names, column=labels[0]))
        return
    for label in labels:
        columns = [c for c in _MEANINGS if c in table.kind.names and not table.is_filled(c)]
        meant = [c for c in columns if re.search(_MEANINGS[c], words_of(label))] or columns
        cells = (row.at(table.header.others[label]) for row in table.rows)
        blanks = {"heading": shown(label), "column": label}
        if any(map(cell_values.typed_date, cells)) or DATE_WORD.fullmatch(words_of(label)):
            text = Phrase("in_header.unread_dates", **blanks)
        else:
            text = Phrase("in_header.unread_times", **blanks)
            for column in meant[:1]:
                option = option_for(table.kind, column, label)
                text += Phrase(f"in_header.may_be_{column}", option=option)
        table.warn_of_header(text)


def _are_times(label: str, cells: list[Cell]) -> bool:
    """8.30 and 0830 count only under a heading that speaks of time."""
    filled = list(islice((cell for cell in cells if not means_nothing(cell.text)), _SAMPLE))
    if DATE_WORD.fullmatch(words_of(label)):
        # Weekdays, or the days of a plan counted from 1.
        return bool(filled)
    is_headed = re.search("|".join(["time|врем", *_MEANINGS.values()]), words_of(label))
    times = [
        cell
        for cell in filled
        if cell_values.is_time_or_date(cell) or (is_headed and _LOOSE_TIME.fullmatch(cell.text))
    ]
    return 2 * len(times) > len(filled)


def warn_of_stations(table: Table) -> None:
    """Only a warning, as a column headed `Station` may be where the wagons are bound."""
    if STATION.name in table.kind.chosen and STATION.name not in table.header.known:
        return
    for label, place in _columns_of_stations(table):
        texts = (row.at(place).text for row in table.rows if row.cell("wagon").text)
        names = list({look(text): text for text in texts if not means_nothing(text)}.values())
        if names[1:]:
            text = Phrase(
                "in_header.stations",
                heading=shown(label),
                count=len(names),
                names=listed(names, _MOST_STATIONS),
                option=f'--where "{shown(label)[1:-1]}={shown(names[0])[1:-1]}"',
                column=label,
            )
            table.warn_of_header(text)
            return


def _columns_of_stations(table: Table) -> Iterator[tuple[str, int]]:
    """By its heading; or else by its telling apart the wagons that share a track and a position."""
    if claim := table.header.known.get(STATION.name):
        yield claim.heading, claim.place
    rows = [row for row in table.rows if row.cell("track").text and row.cell("position").text]
    spots = [(row.cell("track").text, row.cell("position").text) for row in rows]
    if len(set(spots)) == len(spots):
        return
    counts = {}
    for label, place in table.header.others.items():
        texts = [look(row.at(place).text) for row in rows]
        if all(texts) and len(set(zip(spots, texts, strict=True))) == len(rows) > len(set(texts)):
            counts[label, place] = len(set(texts))
    yield from sorted(counts, key=counts.__getitem__)
