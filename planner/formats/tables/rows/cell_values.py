"""What a cell's text stands for. Each error is the end of a sentence about the cell."""

import re
from collections.abc import Iterable

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.files.sheet import Cell
from planner.formats.tables.units import Unit, unit_named

_SPREADSHEET_ERROR = re.compile(r"#{3,}|#[A-ZА-Я/0]+[!?]|#N/A|#Н/Д")
_LOST_LETTERS = re.compile(r"\ufffd|\?\?")
_SCIENTIFIC = re.compile(r"([0-9])(?:[.,]([0-9]+)[eEЕ]\+?|[eEЕ]\+)([0-9]{1,3})")
_WHOLE = re.compile(r"([0-9]+)[.,]0{1,2}")
_GROUPED_ID = re.compile(r"[0-9]{1,3}(?:(?: [0-9]{3})+|(?:[,.'’][0-9]{3}){2,})")
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([^\W\d][^0-9]*)")
_TYPESET_MINUS = re.compile("^[\u2212\u2013]")
_FLOAT_NOISE = 1e-6
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_WITH_EXPONENT = re.compile(r"-?[0-9](?:[.,][0-9]+)?[eE][+-]?[0-9]+")
_NUMBERS = {
    point: re.compile(
        r"(?=.*[0-9])[+-]?"
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+)(?:[{point}][0-9]*)?"
    )
    for point, group in (".,", ",.")
}


def check_sound(cell: Cell) -> None:
    if cell.damage:
        raise InputError(cell.damage)
    if _SPREADSHEET_ERROR.fullmatch(cell.text):
        raise InputError(Phrase("in_cell.error", text=shown(cell.text)))
    if _LOST_LETTERS.search(cell.text):
        raise InputError(Phrase("in_cell.lost_letters", text=shown(cell.text)))


def identifier(text: str) -> str:
    """The number of a wagon, train or cut, without the form that a spreadsheet gave it."""
    if scientific := _SCIENTIFIC.fullmatch(text):
        digits = scientific[1] + (scientific[2] or "")
        if len(digits) != int(scientific[3]) + 1:
            raise InputError(Phrase("in_cell.rounded", text=shown(text)))
        return digits
    if whole := _WHOLE.fullmatch(text):
        return whole[1]
    return re.sub("[^0-9]", "", text) if _GROUPED_ID.fullmatch(text) else text


def decimal_point(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that the numbers typed in a table show beyond doubt, if they agree."""
    typed = (split_unit(cell.text)[0] for cell in cells if not cell.is_number)
    shown_points = {points[0] for text in typed if len(points := _possible_points(text)) == 1}
    return shown_points.pop() if len(shown_points) == 1 else None


def split_unit(text: str) -> tuple[str, Unit | None]:
    """The number, and the unit typed after it."""
    if (parts := _WITH_UNIT.fullmatch(text)) and (unit := unit_named(parts[2])):
        return parts[1], unit
    return text, None


def number(text: str, point: str | None) -> float:
    """`point` settles whether 1,250 is more than a thousand."""
    text = _TYPESET_MINUS.sub("-", text)
    if _WITH_EXPONENT.fullmatch(text):
        return _plain(text)
    points = _possible_points(text)
    if not points:
        raise InputError(Phrase("value.not_number", value=shown(text)))
    if either := _EITHER_WAY.fullmatch(text):
        if point is None:
            whole, part = text.split(either[1])
            raise InputError(Phrase("in_cell.ambiguous", text=shown(text), whole=whole, part=part))
        points = point
    return _plain(re.sub(f"[^-0-9{points[0]}]", "", text))


def _plain(text: str) -> float:
    value = float(text.replace(",", "."))
    # 1.1 * 3 comes out of a program as 3.3000000000000003.
    if abs(value - round(value, 2)) < _FLOAT_NOISE:
        value = round(value, 2)
    return int(value) if value.is_integer() else value


def _possible_points(text: str) -> str:
    return "".join(point for point, form in _NUMBERS.items() if form.fullmatch(text))
