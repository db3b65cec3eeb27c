"""Wagons in words: their numbers, their marks, and where to part them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Self

from attrs import frozen

from planner.domain.stock import Cut
from planner.reports.language import Language


@frozen
class Listed:
    """A cut as a line of a train's make-up or of a siding's stock."""

    cut: str
    wagons: int
    numbers: str
    marks: str

    @classmethod
    def of(cls, cut: Cut, *, from_buffer_stop: bool = False) -> Self:
        numbers = cut.numbers[::-1] if from_buffer_stop else cut.numbers
        return cls(cut.id, cut.count, ", ".join(numbers), numbered_marks([cut]))


def with_end_numbers(cut: Cut) -> str:
    """The cut's name, and the numbers by which a shunter finds its two ends."""
    numbers = cut.numbers
    ends = ", ".join(numbers) if len(numbers) <= 2 else f"{numbers[0]} … {numbers[-1]}"
    return f"{cut.id} ({ends})" if numbers else cut.id


def numbered_marks(cuts: Iterable[Cut]) -> str:
    return _marks(cuts, ", ".join)


def counted_marks(cuts: Iterable[Cut], say: Language) -> str:
    return _marks(cuts, lambda numbers: say.count("wagons", len(numbers)))


def _marks(cuts: Iterable[Cut], which: Callable[[list[str]], str]) -> str:
    """The user's marks, each once, with `which` wagons bear it unless all do."""
    bearers: dict[str, dict[str, list[str]]] = {}
    total = 0
    for cut in cuts:
        total += cut.count
        for number in cut.numbers if cut.marks else ():
            for label, text in cut.marks.get(number, {}).items():
                if text.strip():
                    bearers.setdefault(label, {}).setdefault(text, []).append(number)

    def borne(text: str, numbers: list[str]) -> str:
        return text if len(numbers) == total else f"{text} ({which(numbers)})"

    return "; ".join(
        f"{label}: {', '.join(borne(text, numbers) for text, numbers in texts.items())}"
        for label, texts in bearers.items()
    )


def parting(kept: Sequence[Cut], left: Cut, say: Language) -> str:
    """Where to uncouple so that the locomotive keeps `kept`, and `left` stays standing."""
    far = _end_wagon(left, 0, say)
    if not kept:
        return say("parting.locomotive", far=far)
    count = sum(cut.count for cut in kept)
    return say("parting.wagons", count=count, near=_end_wagon(kept[-1], -1, say), far=far)


def _end_wagon(cut: Cut, end: int, say: Language) -> str:
    if cut.numbers:
        return say("parting.wagon", name=cut.numbers[end])
    return say("parting.cut", name=cut.id)
