"""Checks of single values, and the wording that all messages share."""

import difflib
import math
import numbers
import reprlib
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from planner.domain.language import Count, Phrase, joined
from planner.domain.limits import MAX_METRES, MAX_MINUTES, MAX_SLOTS, MAX_TONNES
from planner.errors import InputError

Check = Callable[[Any], str | None]
"""Returns what is wrong with a value, as the end of a sentence, or None."""

_SHOWN_CHARACTERS = 60
_HINTED_NAMES = 20_000
_CYRILLIC_AS_LATIN = str.maketrans("авекмнорстух", "abekmhopctyx")


class _Brief(reprlib.Repr):
    """Reads only the start of a value, however large or deep it is."""

    def repr_str(self, text: str, level: int) -> str:
        return repr(text[:_SHOWN_CHARACTERS])

    def repr_int(self, number: int, level: int) -> str:
        return repr(number) if abs(number) < 10**30 else Phrase("value.huge")


_BRIEF = _Brief()
_BRIEF.maxlevel, _BRIEF.maxlist, _BRIEF.maxother = 3, 12, _SHOWN_CHARACTERS


def shown(value: object) -> str:
    """A value as a message quotes it: short, and with no control characters."""
    text = repr(value[:_SHOWN_CHARACTERS]) if type(value) is str else _BRIEF.repr(value)
    return text if len(text) <= _SHOWN_CHARACTERS else text[: _SHOWN_CHARACTERS - 3] + "..."


def closest(name: str, known: Collection[str]) -> str | None:
    """The known name that `name` may be a slip for."""
    if len(known) > _HINTED_NAMES:
        return None
    by_look = {_look(other): other for other in known}
    close = difflib.get_close_matches(_look(name), by_look, n=1)
    return by_look[close[0]] if close else None


def did_you_mean(name: str, known: Collection[str]) -> str:
    """A hint to append to a message about an unknown name; empty if nothing is close."""
    meant = closest(name, known)
    if meant is None:
        return ""
    twins = _look(meant) == _look(name) and meant.strip().casefold() != name.strip().casefold()
    twins = twins and not (meant + name).isascii()
    return Phrase("value.meant_twin" if twins else "value.meant", name=shown(meant))


def _look(name: str) -> str:
    """A name without what the eye misses: case, outer spaces, and the alphabet of a letter."""
    plain = unicodedata.normalize("NFKC", name[:_SHOWN_CHARACTERS]).strip().casefold()
    return plain.translate(_CYRILLIC_AS_LATIN)


class Hints:
    """`did_you_mean` for the first few faults only, as each hint reads every known name."""

    def __init__(self, count: int = 10) -> None:
        self._left = count

    def __call__(self, name: str, known: Iterable[str]) -> str:
        self._left -= 1
        return did_you_mean(name, list(known)) if self._left >= 0 else ""


def repeated(names: Iterable[str]) -> list[str]:
    """The names that occur more than once."""
    return [name for name, count in Counter(names).items() if count > 1]


def hundredths(slots: float) -> int:
    """Slots as an exact integer."""
    return round(slots * 100)


def kilograms(tonnes: float) -> int:
    """Tonnes as an exact integer."""
    return round(tonnes * 1000)


def tonnes_text(weight: int) -> str:
    """Kilograms, in tonnes as a person writes them."""
    return f"{weight // 1000:,}.{weight % 1000:03d}".rstrip("0").rstrip(".") + " t"


def slots_text(size: int) -> str:
    """Hundredths of a slot as a person writes them."""
    return f"{size // 100}.{size % 100:02d}".rstrip("0").rstrip(".")


def plain_number(value: Any) -> Any:
    """Decimals, fractions and NumPy numbers as int or float; anything else is left for a check."""
    if value is None or type(value) in (bool, int, float):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(value) if isinstance(value, numbers.Real | Decimal) else value


def fraction(number: float) -> Fraction:
    """The number that the user meant: 0.1 is a tenth, and 1 / 3 is a third."""
    simple = Fraction(number).limit_denominator(10**6)
    return simple if float(simple) == number else Fraction(repr(number))


def exact_minutes(minutes: float) -> Fraction:
    """A time in a yard. One that is no simple fraction is rounded to a millionth of a minute."""
    if isinstance(minutes, int):
        return Fraction(minutes)
    simple = Fraction(minutes).limit_denominator(10**6)
    return simple if float(simple) == minutes else round(Fraction(minutes), 6)


def plain_tuple(value: Any) -> Any:
    """A list or the like as a tuple; anything else is left for a check."""
    is_list = type(value) in (list, tuple) or (
        isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    )
    return tuple(value) if is_list else value


def distinct_texts(value: Any) -> Any:
    """A list of names as a tuple with each of them once; anything else is left for a check."""
    listed = plain_tuple(value)
    are_names = isinstance(listed, tuple) and all(isinstance(item, str) for item in listed)
    return tuple(dict.fromkeys(listed)) if are_names else listed


def as_words(value: Any) -> Any:
    """One word, or several, as a tuple; anything else is left for a check."""
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    return (value,) if isinstance(value, str) else distinct_texts(value)


def check_words(value: Any) -> str | None:
    if not isinstance(words := as_words(value), tuple):
        return Phrase("safety.not_words", value=shown(value))
    return check_texts(words) or (None if all(map(str.strip, words)) else Phrase("safety.blank"))


def check_text(value: Any) -> str | None:
    if not isinstance(value, str):
        return Phrase("in_json.not_text", value=shown(value))
    try:
        value.encode()
    except UnicodeEncodeError:
        return Phrase("value.broken", value=shown(value))
    return None


def check_texts(value: Any) -> str | None:
    if not isinstance(value, tuple | list):
        return Phrase("in_json.not_list", value=shown(value))
    try:
        "".join(value).encode()
    except (TypeError, UnicodeEncodeError):
        return Phrase("value.item", cause=next(filter(None, map(check_text, value))))
    return None


def check_some_texts(value: Any) -> str | None:
    return check_texts(value) or (None if value else Phrase("value.none_listed"))


def check_names(value: Any) -> str | None:
    """One name, or a list of at least one."""
    return check_some_texts(value) if isinstance(value, tuple | list) else check_text(value)


def check_flag(value: Any) -> str | None:
    return None if isinstance(value, bool) else Phrase("in_json.not_flag", value=shown(value))


def check_number(value: Any, most: float = math.inf) -> str | None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return Phrase("value.not_number", value=shown(value))
    if isinstance(value, float) and not math.isfinite(value):
        return Phrase("value.not_finite", value=shown(value))
    if value < 0:
        return Phrase("value.negative", value=shown(value))
    if value <= most:
        return None
    return Phrase(
        "value.too_large", most=Count(most) if most % 1 == 0 else most, value=shown(value)
    )


def check_whole(value: Any, least: int = 0, most: int = 2**63 - 1) -> str | None:
    if fault := check_number(value, most):
        return fault
    if not isinstance(value, int):
        return Phrase("value.not_whole", value=shown(value))
    return Phrase("value.too_small", least=least, value=value) if value < least else None


def check_metres(value: Any) -> str | None:
    return check_number(value, MAX_METRES)


def check_minutes(value: Any) -> str | None:
    return check_number(value, MAX_MINUTES)


def check_due(value: Any) -> str | None:
    """It may lie in the past."""
    if type(value) not in (int, float) or not value < 0:
        return check_minutes(value)
    if value >= -MAX_MINUTES:
        return None
    return Phrase("value.too_small", least=Count(-MAX_MINUTES), value=shown(value))


def check_one_of(*names: str) -> Check:
    def check(value: Any) -> str | None:
        if isinstance(value, str) and value in names:
            return None
        known = joined(Phrase("value.or"), (f"'{name}'" for name in names))
        return Phrase("value.not_one_of", known=known, value=shown(value))

    return check


def check_slots(value: Any) -> str | None:
    if fault := check_number(value, MAX_SLOTS):
        return fault
    exact = hundredths(value) / 100 == value
    return None if exact else Phrase("value.decimals", value=shown(value))


def check_tonnes(value: Any) -> str | None:
    if fault := check_number(value, MAX_TONNES):
        return fault
    if kilograms(value) / 1000 != value:
        return Phrase("safety.decimals", value=shown(value))
    return None if value else Phrase("value.zero")


def optional(check: Check) -> Check:
    return lambda value: None if value is None else check(value)


def check_items(kind: type) -> Check:
    """A check for a tuple of one class."""

    def check(value: Any) -> str | None:
        if isinstance(value, tuple) and all(isinstance(item, kind) for item in value):
            return None
        return f"must be a list of {kind.__name__} objects, not {shown(value)}"

    return check


def named(kind: str, name: object) -> str:
    """What a message calls a track, a cut or a train."""
    return Phrase(f"label.{kind}", name=shown(name))


def over_limit(count: int, items: str, limit: int) -> str:
    noun = Phrase(f"limit.{items}")
    return Phrase("limit.over", count=Count(count), items=noun, limit=Count(limit))


def validate(item: object, label: str | Callable[[], str], checks: Mapping[str, Check]) -> None:
    """Raise one error for all the attributes of `item` that fail their checks.

    A `label` that is a function is put into words only if there is a fault.
    """
    faults = [
        Phrase("fault.value", label=label() if callable(label) else label, key=name, cause=fault)
        for name, check in checks.items()
        if (fault := check(getattr(item, name)))
    ]
    if faults:
        raise InputError(faults)
