"""The figures of the shift's table, in whatever unit they are typed."""

import re

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables import cell_values
from planner.formats.tables.columns import Column
from planner.formats.tables.goods import KILOGRAMS
from planner.formats.tables.sheet import Cell

_FACTORS = {
    "km/h": {
        r"km ?/? ?hr?|kph|kmph|км ?/ ?ч(?:ас)?": 1,
        r"mph|mi/h|миль/ч": 1.609344,
        r"m/s|м/с": 3.6,
    },
    "t": {form: kilograms / 1000 for form, kilograms in KILOGRAMS.items()},
    "min": {
        r"m|min(?:ute)?s?|мин(?:ут[аы]?)?": 1,
        r"s|sec(?:ond)?s?|с|сек(?:унд[аы]?)?": 1 / 60,
        r"h|hrs?|hours?|ч|час(?:а|ов|ы)?": 60,
    },
}
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([^\W\d][^0-9]*)")
_HEADING = re.compile(r"(.*\w)(?<!short)(?: ?[(\[,] ?| in | в |[ _])((?:short )?[^ ()\[\]]+)[)\]]?")
_LENGTH_OF_TIME = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?")
_MOST_MINUTES = {"handover": 600, "wagon_minutes": 0.9}
_MOST_MINUTES |= dict.fromkeys(("minutes", "operation_minutes", "inspection"), 6000)
_MOST_FOR_A_MOVE = 15


def factor_of(unit: str, column: Column) -> float | None:
    """What turns a figure in this unit into one in the column's own."""
    text = unit.casefold().strip("()[]. ")
    units = _FACTORS.get(column.figures_in, {})
    return next((factor for form, factor in units.items() if re.fullmatch(form, text)), None)


def split_heading(heading: str) -> tuple[str, str]:
    """A name, and the last word, which may be a unit."""
    return (found[1], found[2]) if (found := _HEADING.fullmatch(heading)) else (heading, "")


def figure(cell: Cell, column: Column, unit: str) -> tuple[float, bool]:
    """In the column's own unit, and whether it is a guess. The cell's unit overrides `unit`."""
    if column.figures_in == "min" and (parts := _LENGTH_OF_TIME.fullmatch(cell.text)):
        return _minutes(column.name, *map(int, parts.groups(default="0")))
    cell_values.check_sound(cell)
    text, unit = own.groups() if (own := _WITH_UNIT.fullmatch(cell.text)) else (cell.text, unit)
    if (factor := factor_of(unit, column) if unit else 1) is None:
        raise InputError(Phrase("value.not_number", value=shown(cell.text)))
    # No such figure is in the thousands, so either mark is a decimal one.
    number = cell_values.number(text, "," if "," in text else ".")
    return number if factor == 1 else round(number * factor, 4), False


def _minutes(column: str, first: int, second: int, third: int) -> tuple[float, bool]:
    """0:20 is hours and minutes, unless that is absurd: no coupling takes 2:30 hours."""
    minutes = 60 * first + second + (third / 60 if third else 0)
    if third or minutes <= _MOST_MINUTES.get(column, _MOST_FOR_A_MOVE):
        return minutes, False
    return round(minutes / 60, 4), not first and column not in _MOST_MINUTES
