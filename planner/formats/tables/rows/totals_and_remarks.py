"""Rows that list no track or wagon: remarks, totals, signatures and the columns' numbers."""

import re

from planner.formats.tables.names import means_nothing
from planner.formats.tables.rows.row import Row

# Words, but no wagon number and no row of cells that went into one.
_REMARK = re.compile(r"#|```|(?!.*[0-9]{7})(?!(?:[^,;|]*[,;|]){3})[^ ]+ ")
_TOTAL = re.compile(
    r"(?:grand |sub-?)?totals?\b|(?:sum|count|итог[ио]?|общий итог|всего|сумма)\b", re.IGNORECASE
)
# Too short for a wagon number.
_SUM = re.compile(r"[0-9]{1,3}[ ,.]?[0-9]{0,3}(?:[.,][0-9]+)?(?: ?[^\W\d]+\.?)*+")
_SIGNATURE = re.compile(
    r"_{3}|\.{5}|\b[A-ZА-Я]\. ?[A-ZА-Я](?:\.|[a-zа-я]{2})|\b[A-ZА-Я][a-zа-я]+ [A-ZА-Я]\."
    r"|(?i:\b(?:sign(?:ed|ature)|(?:prepared|checked|approved|compiled|issued) by|dispatcher"
    r"|yard ?master|supervisor|подпись|диспетчер|дежурный|начальник|исполнитель|при[её]мосдатчик"
    r"|составитель|(?:составил|проверил|сдал|принял)а?|утверждаю|дсп|дсц)\b)"
)
_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}.*")
_NUMBERED = ("position", "wagon", "length")
_FEWEST_NUMBERED = 4


def is_total(text: str) -> bool:
    return bool(_TOTAL.match(text))


def is_total_or_remark(row: Row, *, is_complete: bool, names_a_track: bool) -> bool:
    """For a row that does not read as a track or a wagon; one that is no aside is a fault.

    `is_complete` if it has the cells that one needs, whatever they hold.
    """
    filled = row.filled
    if all(map(means_nothing, filled)) or (len(filled) == 1 and _REMARK.match(filled[0])):
        return True
    if is_total(filled[0]) and not is_complete:
        return True
    if any(map(is_total, filled)):
        track = row.cell("track").text if names_a_track else None
        rest = (text for text in filled if text != track and not is_total(text))
        return all(means_nothing(text) or _SUM.fullmatch(text) for text in rest)
    cells = (_DATE.sub("", row.cell(column).text) for column in _NUMBERED)
    has_number = any(character.isdigit() for text in cells for character in text)
    return not names_a_track and not has_number and any(map(_SIGNATURE.search, filled))


def numbers_the_columns(row: Row) -> bool:
    """A printed form has 1, 2, 3 and so on under its headings."""
    count = sum(map(bool, row.header.headings))
    if count < _FEWEST_NUMBERED or row.filled[0] != "1":
        return False
    return row.filled == [str(number + 1) for number in range(count)]
