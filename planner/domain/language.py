"""Phrases with the plurals and numbers of their language.

They are kept in `planner/words/<language>/<topic>.toml`. All topics share one set of keys.
"""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import resources
from typing import Any

from attrs import frozen

from planner.domain.values import shown
from planner.errors import InputError

_BREAKS = re.compile(r"[\t\n\r\u2028\u2029]+")
# Controls, marks that turn the rest of a line round, and what XML cannot hold.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")
_TRACK_BLANKS = ("track", "turn")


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


def load_language(code: str) -> Language:
    if not isinstance(code, str) or code not in _PLURAL_FORMS:
        raise InputError(f"the language must be {' or '.join(_PLURAL_FORMS)}, not {shown(code)}")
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
