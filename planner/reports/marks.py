"""The user's notes on wagons: which are worth a reader's time, and how they are put."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from planner.domain.language import Language
from planner.domain.stock import Cut
from planner.domain.yard import Yard

_ROW_HEADING = re.compile(r"(?i)[#№n ]*(п[/. ]?п)?\.?|(no|nr|s/n|row|line|item|строка)\.?")
_ROW_NUMBER = re.compile(r"\s*([0-9]{1,6})\.?\s*")
_FEWEST_ROWS = 3
_MOST_CLASSES = 8


def numbered_marks(cuts: Iterable[Cut], hidden: Collection[str] = ()) -> str:
    return _marks(cuts, ", ".join, hidden)


def counted_marks(cuts: Iterable[Cut], say: Language, hidden: Collection[str] = ()) -> str:
    return _marks(cuts, lambda numbers: say.count("wagons", len(numbers)), hidden)


def row_counters(yard: Yard) -> set[str]:
    """The labels that only number the rows of a table, straight through or track by track."""
    by_track = [_texts(cuts) for cuts in (*yard.stock.values(), yard.locomotive.holding)]
    wagons = sum(len(cut.numbers) for cut in yard.cuts.values())
    counters = set()
    for label, texts in _texts(yard.cuts.values()).items():
        if not all(map(_ROW_NUMBER.fullmatch, texts)):
            continue
        lists = [own[label] for own in by_track if label in own]
        counts = any(
            all(map(_counts_up, parts)) and max(map(len, parts)) >= _FEWEST_ROWS
            for parts in ([texts], lists)
        )
        if _ROW_HEADING.fullmatch(label) or (counts and len(texts) == wagons):
            counters.add(label)
    return counters


def on_every_wagon(yard: Yard) -> tuple[dict[str, str], set[str]]:
    """Labels that single no wagon out: with one text for all, and with figures such as weights."""
    wagons = sum(cut.count for cut in yard.cuts.values())
    filled = {
        label: set(own) for label, own in _texts(yard.cuts.values()).items() if len(own) == wagons
    }
    alike = {label: min(texts) for label, texts in filled.items() if len(texts) == 1}
    figures = {
        label
        for label, texts in filled.items()
        if len(texts) > _MOST_CLASSES and not any(map(str.isalpha, "".join(texts)))
    }
    return alike, figures


def _counts_up(texts: Sequence[str]) -> bool:
    numbers = sorted(int(text.strip().rstrip(".")) for text in texts)
    return numbers == list(range(1, len(numbers) + 1))


def _bearers(cuts: Iterable[Cut]) -> dict[str, dict[str, list[str]]]:
    """The numbers of the wagons, by label and text."""
    bearers: dict[str, dict[str, list[str]]] = {}
    for cut in cuts:
        for number in cut.numbers if cut.marks else ():
            for label, text in cut.marks.get(number, {}).items():
                if text.strip():
                    bearers.setdefault(label, {}).setdefault(text, []).append(number)
    return bearers


def _texts(cuts: Iterable[Cut]) -> Mapping[str, list[str]]:
    """By label, a text for each wagon that has one."""
    return {
        label: [text for text, numbers in texts.items() for _ in numbers]
        for label, texts in _bearers(cuts).items()
    }


def _marks(cuts: Iterable[Cut], which: Callable[[list[str]], str], hidden: Collection[str]) -> str:
    """The user's marks, each once, with `which` wagons bear it unless all do."""
    cuts = list(cuts)
    total = sum(cut.count for cut in cuts)

    def borne(text: str, numbers: list[str]) -> str:
        return text if len(numbers) == total else f"{text} ({which(numbers)})"

    return "; ".join(
        f"{label}: {', '.join(borne(text, numbers) for text, numbers in texts.items())}"
        for label, texts in _bearers(cuts).items()
        if label not in hidden
    )
