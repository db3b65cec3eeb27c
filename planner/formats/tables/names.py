"""Telling when two spellings are one name."""

import re
from collections.abc import Iterable

from planner.domain.values import Hints, shown
from planner.errors import InputError
from planner.formats.tables.notes import listed

_ZEROS = re.compile(r"0*([0-9]+)(?:[.,]0+)?")
_CYRILLIC = re.compile("[\u0400-\u04ff]")
_AS_LATIN = str.maketrans("АВЕЁКМНОРСТУХ", "ABEEKMHOPCTYX")


def plain(name: str) -> str:
    """Without what typing and spreadsheets change: case, spaces, and a number's zeros."""
    name = name.replace(" ", "").upper()
    number = _ZEROS.fullmatch(name)
    return number[1] if number else name


def look(name: str) -> str:
    """Equal for names that differ only in the alphabet of letters that look the same."""
    return plain(name).translate(_AS_LATIN)


def twins(first: str, second: str) -> str:
    return f"{_with_alphabet(first)} and {_with_alphabet(second)} only look the same"


def unused(name: str, taken: set[str]) -> str:
    """`name`, numbered if need be. `taken` holds the `look` of each name in use, and gains it."""
    free, count = name, 1
    while look(free) in taken:
        count += 1
        free = f"{name} ({count})"
    taken.add(look(free))
    return free


class Names:
    """The names of one kind of thing, found however they are typed."""

    def __init__(self, kind: str, names: Iterable[str] = ()) -> None:
        self._kind = kind
        self._exact: set[str] = set()
        self._by_plain: dict[str, list[str]] = {}
        self._by_look: dict[str, str] = {}
        self._hint = Hints()
        for name in names:
            self._add(name)

    def __contains__(self, typed: str) -> bool:
        return plain(typed) in self._by_plain

    def find(self, typed: str) -> str:
        if typed in self._exact:
            return typed
        found = self._by_plain.get(plain(typed), [])
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"{self._kind} {shown(typed)} may be any of {listed(found)}")
        if twin := self._by_look.get(look(typed)):
            raise InputError(f"{self._kind}s {twins(typed, twin)}; type both in one alphabet")
        hint = self._hint(typed, self._exact)
        raise InputError(f"unknown {self._kind} {shown(typed)}{hint}")

    def meet(self, typed: str) -> str:
        """For names that no table declares: the first spelling met stands for the others."""
        if look(typed) not in self._by_look:
            self._add(typed)
        return self.find(typed)

    def _add(self, name: str) -> None:
        self._exact.add(name)
        self._by_plain.setdefault(plain(name), []).append(name)
        self._by_look.setdefault(look(name), name)


def _with_alphabet(name: str) -> str:
    letters = "".join(dict.fromkeys(_CYRILLIC.findall(name)))
    return f"{shown(name)} ({f'Cyrillic {letters}' if letters else 'Latin'})"
