"""Names, amounts and lists in a sentence. The phrases are kept in `words/*/explaining.toml`."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from planner.domain.language import Amount, Phrase, joined
from planner.domain.stock import Cut

_Item = TypeVar("_Item")
_MOST_LISTED = 10
_NUMBER = re.compile(r"\d+([.,]\d+)?")


def end_wagons(cut: Cut) -> str:
    """A cut that has wagon numbers, by its first and its last."""
    key = {1: "name.wagon", 2: "name.two_wagons"}.get(cut.count, "name.wagons")
    return Phrase(key, first=cut.numbers[0], last=cut.numbers[-1])


class Sentence:
    """The phrases of one reason or cure. Ask for cuts in the order in which they will be read."""

    def __init__(self) -> None:
        self._introduced: set[str] = set()

    def __call__(self, key: str, /, **values: object) -> str:
        return Phrase(key, **values)

    def amount(self, hundredths: int) -> Amount:
        return Amount(hundredths / 100)

    def slots(self, hundredths: int, noun: str = "slots") -> str:
        return self(f"count.{noun}", n=self.amount(hundredths))

    def track(self, name: str) -> str:
        """A bare number would read as a quantity."""
        return self(
            "name.numbered_track" if _NUMBER.fullmatch(name) else "name.named_track", id=name
        )

    def cut(self, cut: Cut, *notes: str) -> str:
        """The first mention gives the end wagons, as the id may be one that no user typed."""
        if cut.id not in self._introduced and cut.numbers not in ((), (cut.id,)):
            self._introduced.add(cut.id)
            notes = (end_wagons(cut), *notes)
        name = self("name.cut", id=cut.id)
        return name + " (" + joined("; ", notes) + ")" if notes else name

    def sized_cut(self, cut: Cut) -> str:
        """Beside wagon numbers, a size needs its unit."""
        if cut.numbers:
            return self.cut(cut, self.slots(cut.hundredths))
        return self.cut(cut, self("name.size", amount=self.amount(cut.hundredths)))

    def listed(
        self, items: Sequence[_Item], name: Callable[[_Item], str], joint: str = "and"
    ) -> str:
        if len(items) > _MOST_LISTED:
            names = [name(item) for item in items[: _MOST_LISTED - 1]]
            return self("join.more", first=joined(", ", names), count=len(items) - len(names))
        *first, last = map(name, items)
        return self(f"join.{joint}", first=joined(", ", first), last=last) if first else last

    def about(
        self,
        key: str,
        items: Sequence[_Item],
        name: Callable[[_Item], str],
        joint: str = "and",
        **values: object,
    ) -> str:
        """A phrase that lists the items, and agrees with them in number."""
        names = self.listed(items, name, joint)
        return self(f"{key}_{'one' if len(items) == 1 else 'many'}", names=names, **values)
