"""Phrases from a package's `words/` folder, with the plurals and numbers of their language."""

import re
import tomllib
from collections.abc import Callable, Mapping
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
    _words: Mapping[str, Any]

    def __call__(self, key: str, /, **values: object) -> str:
        for blank in _TRACK_BLANKS:
            if isinstance(name := values.get(blank), str) and not name.isdecimal():
                values[blank] = self._words["named_track"].format(name=name)
        return printable(self._words[key].format(**values))

    def count(self, noun: str, count: float, section: str = "count") -> str:
        form: str = self._words[f"{section}.{noun}"][_PLURAL_FORMS[self.code](count)]
        return form.format(n=self.number(count))

    def number(self, value: float, decimals: int = 2) -> str:
        """With thousands set apart, and no zeros at the end of a fraction."""
        if isinstance(value, int):
            text = f"{value:,}"
        else:
            text = f"{value:,.{decimals}f}".rstrip("0").rstrip(".")
        signs = {",": self._words["thousands"], ".": self._words["decimal"]}
        return text.translate(str.maketrans(signs))


def load_language(package: str, code: str) -> Language:
    if not isinstance(code, str) or code not in _PLURAL_FORMS:
        raise InputError(f"the language must be {' or '.join(_PLURAL_FORMS)}, not {shown(code)}")
    return _load(package, code)


def printable(text: str) -> str:
    """A user's text on one line, with control characters shown and not obeyed."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", _BREAKS.sub(" ", text))


@cache
def _load(package: str, code: str) -> Language:
    source = resources.files(package) / "words" / f"{code}.toml"
    words = tomllib.loads(source.read_text(encoding="utf-8"))
    for name, section in list(words.items()):
        if isinstance(section, dict):
            words |= {f"{name}.{key}": phrase for key, phrase in section.items()}
    return Language(code, words)
