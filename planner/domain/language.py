"""Phrases with the plurals and numbers of their language.

They are kept in `planner/words/<language>/<topic>.toml`. All topics share one set of keys.
"""

import re
import reprlib
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from importlib import resources
from typing import Any, Self, TypeVar

from attrs import frozen

from planner.errors import InputError

_BREAKS = re.compile(r"[\t\n\r\u2028\u2029]+")
# Controls, marks that turn the rest of a line round, and what XML cannot hold.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")
_TRACK_BLANKS = ("track", "turn")
_P = TypeVar("_P", bound="Phrase")


def _english_form(count: float) -> int:
    return 0 if count == 1 else 1


def _russian_form(count: float) -> int:
    if count % 1:
        return 1
    if 11 <= count % 100 <= 14:
        return 2
    return {1: 0, 2: 1, 3: 1, 4: 1}.get(int(count) % 10, 2)


_PLURAL_FORMS: Mapping[str, Callable[[float], int]] = {"en": _english_form, "ru": _russian_form}


@frozen
class Language:
    """Called with a key such as `list.train` and the values to fill in, it gives a phrase."""

    code: str
    words: Mapping[str, Any]

    def __call__(self, key: str, /, **values: object) -> str:
        for blank in _TRACK_BLANKS:
            if isinstance(name := values.get(blank), str) and not name.isdecimal():
                values[blank] = self.words["named_track"].format(name=name)
        return printable(self.words[key].format(**values))

    def of(self, text: str) -> str:
        """A `Phrase` in this language. Any other text is left as it is."""
        return self._fill(text.key, text.values) if isinstance(text, Phrase) else text

    def _fill(self, key: str, values: Mapping[str, Any]) -> str:
        if isinstance(self.words[key], list):
            section, _, noun = key.rpartition(".")
            return self.count(noun, values["n"], section, in_list=isinstance(values["n"], Amount))
        return self(key, **{blank: self._value(value) for blank, value in values.items()})

    def _value(self, value: object) -> object:
        if isinstance(value, dict):
            return value[self.code]
        if isinstance(value, Count):
            return self.number(int(value))
        if isinstance(value, Amount):
            return self.number(value, in_list=True)
        if isinstance(value, float):
            return f"{value:.10g}".replace(".", self.words["decimal"])
        return self.of(value) if isinstance(value, str) else value

    def section(self, name: str) -> dict[str, Any]:
        """The entries under `name` as they are written, in their order."""
        start = f"{name}."
        return {
            key.removeprefix(start): own for key, own in self.words.items() if key.startswith(start)
        }

    def count(
        self, noun: str, count: float, section: str = "count", *, in_list: bool = False
    ) -> str:
        form: str = self.words[f"{section}.{noun}"][_PLURAL_FORMS[self.code](count)]
        return form.format(n=self.number(count, in_list=in_list))

    def number(self, value: float, decimals: int = 2, *, in_list: bool = False) -> str:
        """With thousands set apart, and no zeros at the end of a fraction.

        In a list of amounts, a comma for thousands would mislead, and is left out.
        """
        if isinstance(value, int):
            text = f"{value:,}"
        else:
            text = f"{value:,.{decimals}f}".rstrip("0").rstrip(".")
        thousands = self.words["thousands"]
        signs = {",": "" if in_list and thousands == "," else thousands, ".": self.words["decimal"]}
        return text.translate(str.maketrans(signs))


class Count(int):
    """In a `Phrase`, a number whose thousands are set apart. Those of a row or a place are not."""


class Amount(float):
    """In a `Phrase`, a number that may stand in a list of them."""


class Phrase(str):
    """English text that remembers its key and values, so that `Language.of` can translate it.

    It is for code that finds a fault and does not know who will read of it. A value may be a
    phrase too, or a dict of its wordings. Adding text gives a phrase; an f-string gives plain text.
    """

    key: str
    values: Mapping[str, Any]

    def __new__(cls, key: str, /, **values: object) -> Self:
        return _phrase(cls, _load("en")._fill(key, values), {"key": key, "values": values})

    @classmethod
    def of(cls, text: str, wordings: Mapping[str, str] | None = None) -> Self:
        """Reads as `text`, and is translated by these `wordings`, or else as that text is."""
        if isinstance(text, Phrase) and not wordings:
            return _phrase(cls, text, {"key": text.key, "values": text.values})
        texts = {code: (wordings or {}).get(code, text) for code in _PLURAL_FORMS}
        return _phrase(cls, text, {"key": "as_worded", "values": {"text": texts}})

    def worded(self, say: Language) -> Self:
        """A copy that reads in that language."""
        return _phrase(type(self), say.of(self), vars(self))

    def __add__(self, other: str) -> "Phrase":
        return _in_turn(self, other) if other else self

    def __radd__(self, other: str) -> "Phrase":
        return _in_turn(other, self) if other else self

    def __reduce__(self) -> tuple[Any, ...]:
        return _phrase, (type(self), str(self), vars(self))


def _phrase(sort: type[_P], text: str, attributes: Mapping[str, Any]) -> _P:
    phrase = str.__new__(sort, text)
    vars(phrase).update(attributes)
    return phrase


def _in_turn(first: str, second: str) -> Phrase:
    """Each part reads as it did, which need not be in English."""
    parts = {"key": "in_turn", "values": {"first": first, "second": second}}
    return _phrase(Phrase, "".join((first, second)), parts)


def wordings(text: str) -> dict[str, str]:
    """A text in each language, by its code. Unlike a phrase, this can be saved."""
    return {code: _load(code).of(text) for code in _PLURAL_FORMS}


def paraphrased(english: str, phrase: Phrase) -> str:
    """The words of a library or of the system, for which other languages have `phrase`."""
    return Phrase.of(english, wordings(phrase) | {"en": english})


def joined(separator: str, parts: Iterable[str]) -> str:
    """Like `str.join`, but phrases stay phrases."""
    parts = list(parts)
    if len(parts) < 2:
        return parts[0] if parts else ""
    # By halves, so that a long list does not nest deeply.
    half = len(parts) // 2
    first, second = joined(separator, parts[:half]), joined(separator, parts[half:])
    return Phrase("joined", first=first, separator=separator, second=second)


def load_language(code: str) -> Language:
    if not isinstance(code, str) or code not in _PLURAL_FORMS:
        known = " or ".join(_PLURAL_FORMS)
        raise InputError(f"the language must be {known}, not {reprlib.repr(code)}")
    return _load(code)


def printable(text: str) -> str:
    """A user's text on one line, with control characters shown and not obeyed."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", _BREAKS.sub(" ", text))


@cache
def _load(code: str) -> Language:
    words: dict[str, Any] = {}
    for topic in (resources.files("planner") / "words" / code).iterdir():
        if topic.name.endswith(".toml"):
            for key, phrase in _flat(tomllib.loads(topic.read_text(encoding="utf-8"))):
                if key in words:
                    raise KeyError(f"words/{code}/{topic.name} repeats the key {key}")
                words[key] = phrase
    return Language(code, words)


def _flat(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
