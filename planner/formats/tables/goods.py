"""The classes and the weights of wagons, as people and exports write them."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from planner.domain import values
from planner.domain.hazards import words_of
from planner.domain.language import Phrase
from planner.domain.separation import Apart
from planner.domain.spelling import means_nothing, says_no
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables import cell_values
from planner.formats.tables.faults import naming
from planner.formats.tables.names import is_russian, tidy
from planner.formats.tables.sheet import Cell

GROSS, TARE, LOAD, PLAIN = "tonnes", "tare", "load", "weight"

_CLASS = re.compile(r"(?<![0-9],)[0-9],[0-9][^\W\d]?(?=\s*(?:;|,(?![0-9])|$))|[^;,\s][^;,]*")

KILOGRAMS = {
    r"(?:short|us|net) ?tons?|st|sh\.? ?tn?|коротк\w+ тонн\w*": 907.18474,
    r"long ?tons?": 1016.0469088,
    # Bare tons may be short ones. Taken as metric, a wagon is never too light.
    r"t|mt|(?:metric )?ton(?:ne)?s?|тн?|тонн\w*": 1000,
    r"kgs?|kilo(?:gram(?:me)?)?s?|кг|килограмм\w*": 1,
    r"lbs?|pounds?|фунт\w*": 0.45359237,
}
_UNIT = re.compile(r"\b(?:(?:in|в) )?(?:{})\b".format("|".join(f"({u})" for u in KILOGRAMS)))
_FIGURE = re.compile(r"(.*[0-9]) ?([^\W\d][^0-9]*)")
_EITHER_WAY = re.compile(r"([1-9][0-9]{0,2})([.,])[0-9]{3}")
_FILLER = re.compile(r"\b(?:weight|wt|wgt|mass|tonnage|вес|масса|of|wagon|car|вагона)\b")
_OF_WEIGHT = re.compile(r"weight|wt|wgt|mass|tonnage|вес|масса")
_PARTS = {
    GROSS: r"gross|total|brutto|брутто|общ(?:ий|ая)|полн(?:ый|ая)",
    TARE: r"tare|tara|light|тар[аы]",
    LOAD: r"net|nett|netto|load|payload|lading|cargo|freight|нетто|груза?|загрузка",
}
_NEED_A_WORD = re.compile(r"total|общ\w+|полн\w+|light|lading|cargo|freight|груза?")
_NO_LOAD = re.compile(r"[-–—−]*|none|нет|e|empty|mt|пор\.?|порожн\w*")
_LIGHTEST, _HEAVIEST = 2, 500
"""The tonnes of a wagon beyond which a figure with no unit is not taken for tonnes."""


class Rules(NamedTuple):
    """What puts them to use. `lightest` is the lowest limit, of the yard or of any track."""

    apart: tuple[Apart, ...]
    lightest: float | None


class Weight(NamedTuple):
    """A column of weights."""

    heading: str
    unit: float | None
    """In kilograms, if it is stated."""


def classes_in(text: str) -> tuple[str, ...]:
    """The classes in one cell, parted by ; or a comma. `2,1` is one class, like `2.1`."""
    words = map(str.strip, _CLASS.findall(tidy(text)))
    return tuple(dict.fromkeys(word for word in words if not says_no(word)))


def tonnes_in(columns: Mapping[str, str]) -> float | None:
    """One wagon's gross weight from its marks by heading; None unless it is beyond doubt.

    Give every heading of the wagon's table, with "" for an empty cell. An empty load is none, but
    a tare with no column of loads beside it says nothing of what the wagon carries.
    """
    cells = {heading: Cell(tidy(text)) for heading, text in columns.items()}
    try:
        return gross_in(weight_columns(columns), cells)
    except InputError:
        return None


def unit_in(text: str) -> float | None:
    """The kilograms in the unit that a heading states."""
    found = _UNIT.search(words_of(text))
    return list(KILOGRAMS.values())[(found.lastindex or 0) - 1] if found else None


def _without_unit(heading: str) -> str:
    return " ".join(re.findall(r"\w+", _UNIT.sub(" ", words_of(heading))))


@lru_cache(maxsize=1024)
def part_headed(heading: str) -> str | None:
    """Which weight a heading names. Any other word, such as `braked` or `max`, makes it none."""
    # `Net tons` are the load, and short ones.
    words = _without_unit(re.sub(r"\bnet(?= ?ton)", "net us", words_of(heading)))
    rest = " ".join(_FILLER.sub(" ", words).split())
    is_weight = bool(unit_in(heading) or _OF_WEIGHT.search(words))
    if not rest:
        is_own = words_of(heading) in ("tonnes", "тонн")
        return GROSS if is_own else PLAIN if is_weight else None
    if _NEED_A_WORD.fullmatch(rest) and not is_weight:
        return None
    return next((part for part, own in _PARTS.items() if re.fullmatch(own, rest)), None)


def weight_columns(
    headings: Iterable[str],
    chosen: Mapping[str, str] | None = None,
    unread: Collection[str] = (),
    *,
    is_unladen: bool = False,
) -> dict[str, Weight]:
    """Those that give the gross weight, by part. Of several, the first that states its unit.

    The user has `chosen` the headings of some parts, and left others `unread`.
    """
    found = {part: Weight(own, unit_in(own)) for part, own in (chosen or {}).items()}
    if GROSS in found:
        return {GROSS: found[GROSS]}
    for heading in sorted(headings, key=lambda own: unit_in(own) is None):
        if part := part_headed(heading):
            found.setdefault(part, Weight(heading, unit_in(heading)))
    plain, load = found.pop(PLAIN, None), found.get(LOAD)
    # Beside a tare, a plain weight may be the load; beside a load's weight, the tare.
    if plain and TARE not in found and (not load or words_of(load.heading) == LOAD):
        found.setdefault(GROSS, plain)
    found = {p: own for p, own in found.items() if p not in unread and not (chosen and p == GROSS)}
    has_both = TARE in found and (LOAD in found or (is_unladen and not plain))
    return {
        part: found[part] for part in (GROSS, TARE, LOAD)[: 3 if has_both else 1] if part in found
    }


def gross_in(
    columns: Mapping[str, Weight], cells: Mapping[str, Cell], wagons: int = 1
) -> float | None:
    """In tonnes, of a row of so many wagons. None if its cells are empty."""

    def weight(part: str) -> float | None:
        if part not in columns:
            return None
        heading, unit = columns[part]
        text = (cell := cells[heading]).text.casefold()
        # A load that is not known, such as n/a, must not pass for none.
        if _NO_LOAD.fullmatch(text) if part == LOAD else means_nothing(text):
            return None
        with naming(heading):
            tonnes, is_stated = _tonnes(cell, unit, wagons > 1, is_russian(heading))
            least = 0 if part == LOAD or not tonnes else _LIGHTEST
            if not is_stated and not least <= tonnes / wagons <= _HEAVIEST:
                raise InputError(Phrase("in_goods.no_unit", text=shown(cell.text)))
            if fault := (tonnes or part == TARE) and values.check_tonnes(tonnes):
                raise InputError(fault)
        return tonnes or None

    if (gross := weight(GROSS)) is not None:
        return gross
    return None if (tare := weight(TARE)) is None else round(tare + (weight(LOAD) or 0), 3)


def limit_in(cell: Cell, unit: float | None) -> float:
    """The most that a string may weigh, in tonnes."""
    tonnes, _ = _tonnes(cell, unit, is_sum=True)
    if fault := values.check_tonnes(tonnes):
        raise InputError(fault)
    return tonnes


def _tonnes(
    cell: Cell, unit: float | None, is_sum: bool, has_commas: bool = False
) -> tuple[float, bool]:
    """Also whether a unit is stated. That of the cell overrides that of the heading."""
    cell_values.check_sound(cell)
    text = cell.text
    if (parts := _FIGURE.fullmatch(text)) and _UNIT.fullmatch(parts[2].casefold().rstrip(".")):
        text, unit = parts[1], unit_in(parts[2].casefold())
    point = "." if cell.is_number else None
    # 84,500 is in thousands if these are kilograms, and has decimals if a wagon's tonnes.
    if not point and (either := _EITHER_WAY.fullmatch(text)):
        if (unit and unit <= 1) or (is_sum and len(either[1]) == 1):
            point = "." if either[2] == "," else ","
        elif not is_sum and (unit or has_commas or either[2] == "."):
            point = either[2]
    if fault := values.check_number(number := cell_values.number(text, point), 10**10):
        raise InputError(fault)
    kilograms = round(number * (unit or 1000))
    return kilograms // 1000 if kilograms % 1000 == 0 else kilograms / 1000, unit is not None
