"""The names, numbers and times that people type. Each error ends a sentence about the cell."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.spreadsheet_text import unguarded
from planner.formats.tables.dates import Dates, date_in, is_real, split_date, split_zone
from planner.formats.tables.sheet import Cell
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

DAY = 24 * 60
MINUTES = r"(?:min(?:ute)?s?|мин(?:ут[аы]?)?)\.?"

_NUMBER = r"[0-9]{1,9}(?:[.,][0-9]{1,20})?"
_FROM_START = re.compile(rf"([-+]?{_NUMBER}) ?{MINUTES}|(\+{_NUMBER})")
_OTHER_DAY = re.compile(
    r" ?\(?(?:([-+][0-9]{1,3}) ?(?:d|days?|д|дн|сут)?\.?|next day|tomorrow|завтра|след\.? день)\)?$"
)
_CLOCK = re.compile(
    r"(?P<hours>[0-9]{1,2})"
    r"(?:(?:[:.,\- ]| ?[hч]\.? ?)(?P<minutes>[0-5][0-9])"
    r"(?:[:.](?P<seconds>[0-5][0-9](?:[.,][0-9]{1,6})?))?)?"
    rf" ?(?P<half>[ap](?=\.?m))?(?P<word>\.?m\.?|h|hrs|ч\.?|{MINUTES})?"
)
_DIGITS = re.compile("([0-9]{1,2})([0-5][0-9])")
_ONE_DECIMAL = re.compile("([0-9]{1,2})[.,]([0-5])")
_PART_OF_A_DAY = re.compile(r"[01][.,][0-9]{3,}")
_MOST_HOURS = 48
_PLAINLY_A_TIME = re.compile(r"[0-9]:[0-5][0-9]|[0-9] ?[ap]\.?m\b", re.IGNORECASE)
_SERIAL = re.compile("[45][0-9]{4}")
"""A date that has lost its format: the days since the day zero."""
_DAY_ZERO = datetime.datetime(1899, 12, 30)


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


class TypedTime(NamedTuple):
    minutes: Fraction
    """After midnight; or after the start, if it is not `on_the_clock`."""
    on_the_clock: bool = True
    days: int | None = None
    """After the day of the start, where the cell says so."""
    dates: Dates = ()
    is_guess: bool = False
    """It might have been meant otherwise, as 8.5 may be half past eight."""
    zone: int | None = None
    """In minutes ahead of UTC."""
    may_be_pm: bool = False
    """It is before noon, but neither `am` nor a leading zero says so."""


def typed_time(cell: Cell) -> TypedTime:
    if cell.time is not None:
        return _stored(cell.time, cell.text)
    check_sound(cell)
    typed = unguarded(cell.text)
    text = typed.casefold().replace("\u2212", "-")
    if found := _FROM_START.fullmatch(text):
        return TypedTime(Fraction((found[1] or found[2]).replace(",", ".")), on_the_clock=False)
    dates, text = split_date(text)
    zone, text = split_zone(text)
    time = _clock(text)
    if time is None and (other := _OTHER_DAY.search(text)) and not dates:
        time = _clock(text[: other.start()])
        time = time and time._replace(days=(time.days or 0) + int(other[1] or 1))
    if time is None:
        key = "in_cell.date_alone" if typed_date(cell) else "in_cell.not_time"
        raise InputError(Phrase(key, text=shown(typed)))
    return time._replace(dates=dates, zone=zone)


def typed_date(cell: Cell, is_expected: bool = False) -> Dates:
    """Empty unless the cell is a date with no time of day."""
    if is_expected and _SERIAL.fullmatch(cell.text):
        return ((_DAY_ZERO + datetime.timedelta(int(cell.text))).date(),)
    # A spreadsheet makes 18.1 of 18.10.
    return date_in(cell.text.casefold(), is_expected and not cell.is_number)


def is_time_or_date(cell: Cell) -> bool:
    """Beyond doubt: 8.30 may be a weight."""
    if cell.time is not None or typed_date(cell):
        return True
    with suppress(InputError):
        return typed_time(cell).on_the_clock and bool(_PLAINLY_A_TIME.search(cell.text))
    return False


def _stored(value: datetime.date | datetime.time | datetime.timedelta, text: str) -> TypedTime:
    if isinstance(value, datetime.timedelta):
        return _stored_span(Fraction(round(value.total_seconds()), 60))
    if isinstance(value, datetime.time):
        since = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
        return _stored(since, text)
    # Some spreadsheets take 08.05 for the eighth of May.
    if not isinstance(value, datetime.datetime):
        raise InputError(Phrase("in_cell.date_for_time", text=text))
    if _MOST_HOURS < (since := value.replace(tzinfo=None) - _DAY_ZERO).days < 100 * _MOST_HOURS:
        return _stored(since, text)
    offset = value.utcoffset()
    return _stored(value.time(), text)._replace(
        dates=tuple(filter(is_real, [value.date()])),
        zone=None if offset is None else round(offset.total_seconds() / 60),
    )


def _stored_span(minutes: Fraction) -> TypedTime:
    """A spreadsheet takes 9.45 in a cell formatted as a time for so many days."""
    days = minutes / DAY
    if days < 1 or (100 * days).denominator > 1:
        return _after_midnight(minutes)._replace(may_be_pm=60 <= minutes < 10 * 60)
    typed = _clock(f"{float(days):g}") if days >= 2 else _after_midnight(minutes)
    return (typed or _after_midnight(minutes))._replace(is_guess=days != 1)


def _after_midnight(minutes: Fraction, *, is_guess: bool = False) -> TypedTime:
    """25:30 is half past one on the next day."""
    days, rest = divmod(minutes, DAY)
    return TypedTime(rest, days=days or None, is_guess=is_guess)


def _clock(text: str) -> TypedTime | None:
    """A spreadsheet drops zeros: it makes 8.3 of 8.30, 8 of 8.00 and 805 of 0805."""
    if _PART_OF_A_DAY.fullmatch(text):
        seconds = round(Fraction(text.replace(",", ".")) * DAY * 60)
        return _after_midnight(Fraction(seconds, 60), is_guess=True)
    if found := _DIGITS.fullmatch(text):
        hours, minutes, is_guess = int(found[1]), Fraction(found[2]), len(text) < 4
    elif found := _ONE_DECIMAL.fullmatch(text):
        hours, minutes, is_guess = int(found[1]), 10 * Fraction(found[2]), True
    elif found := _CLOCK.fullmatch(text):
        hours, part = int(found["hours"]), (found["seconds"] or "0").replace(",", ".")
        minutes = Fraction(found["minutes"] or 0) + Fraction(part) / 60
        is_guess = not (found["minutes"] or found["word"]) or text.startswith(("0.", "0,"))
        if found["half"]:
            if not 1 <= hours <= 12:
                return None
            hours = hours % 12 + 12 * (found["half"] == "p")
    else:
        return None
    # A bare 30 is more likely minutes than six o'clock tomorrow.
    if hours >= _MOST_HOURS or (is_guess and hours > 24):
        return None
    may_be_pm = 1 <= hours < 12 and not text.startswith("0") and not text.endswith(("m", "m."))
    return _after_midnight(60 * hours + minutes, is_guess=is_guess)._replace(may_be_pm=may_be_pm)
