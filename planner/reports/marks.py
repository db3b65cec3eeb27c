"""The user's notes on wagons: which are worth a reader's time, and how they are put."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import groupby

from attrs import frozen

from planner.domain import values
from planner.domain.hazards import hazard_headed, is_hazard, words_of
from planner.domain.language import Language
from planner.domain.spelling import says_no
from planner.domain.stock import Cut, Marks
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.reports.wagon_warnings import subject_of

_ROW_HEADING = re.compile(r"(?i)[#№n ]*(п[/. ]?п)?\.?|(no|nr|s/n|row|line|item|строка)\.?")
_ROW_NUMBER = re.compile(r"\s*([0-9]{1,6})\.?\s*")
_FEWEST_ROWS = 3
_MOST_CLASSES = 8
_MOST_LABELS = 3
_MOST_MARKS = 60
"""More than this on a list, and the visits are lost among them."""
_WIDE = 12
"""A list with more columns is an export, and was not typed for the crew."""
_FOR_THE_CREW = re.compile(
    r"cargo|\bload|commodity|contents|destination|note|remark|comment"
    r"|\bгруз(?!оп)|назначени|примечани|коммент|отметк"
)
_BOOKKEEPING = re.compile(
    r"\b(?:user(?:name)?|login|author|operator id|guid|uuid|rowversion|timestamp)\b|^id$"
    r"|modified|created|updated|changed|edited|пользовател|логин|автор\b|измен|созда"
)
_TIMESTAMP = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}[ T][0-9]{1,2}:[0-9:.]+Z?")


@frozen
class Printed:
    """Which marks a list prints: all but the `hidden` labels, and the `warnings` in any case.

    A warning is not repeated on a wagon that is among those `told` of.
    """

    hidden: Collection[str]
    warnings: Marks
    told: Collection[str] = ()

    def has(self, number: str, label: str) -> bool:
        if label in self.warnings.get(number, ()):
            return number not in self.told
        return label not in self.hidden


def numbered_marks(cuts: Iterable[Cut], printed: Printed) -> str:
    return _marks(cuts, ", ".join, printed)


def located_marks(cuts: Sequence[Cut], say: Language, printed: Printed) -> str:
    """Each mark with the wagons that it is on. Three or more in a row are named by their ends."""
    in_order = [number for cut in cuts for number in cut.numbers or [None]]

    def which(numbers: list[str]) -> str:
        parts, bearers = [], set(numbers)
        for bears, group in groupby(in_order, bearers.__contains__):
            row = [say("parting.wagon", name=number) for number in group] if bears else []
            parts += [say("parting.run", first=row[0], last=row[-1])] if len(row) > 2 else row
        return ", ".join(parts)

    return _marks(cuts, which, printed, say("visit.on_all") if len(in_order) > 1 else "")


def marks_of_wagon(cut: Cut, number: str, printed: Printed) -> list[str]:
    own = cut.marks.get(number, {}).items()
    return [
        f"{label}: {text}" for label, text in own if text.strip() and printed.has(number, label)
    ]


def counted_marks(cuts: Iterable[Cut], say: Language, printed: Printed) -> str:
    return _marks(cuts, lambda numbers: say.count("wagons", len(numbers)), printed)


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


def on_every_wagon(yard: Yard) -> dict[str, str]:
    """The labels with one text for all wagons. They single no wagon out."""
    wagons = sum(cut.count for cut in yard.cuts.values())
    texts = _texts(yard.cuts.values()).items()
    return {label: own[0] for label, own in texts if len(own) == wagons and len(set(own)) == 1}


def is_export(yard: Yard) -> bool:
    return len(_bearers(yard.cuts.values())) > _WIDE


def left_out(yard: Yard, chosen: Iterable[str] | None = None) -> list[str]:
    """The labels that the user has not chosen, or with no choice those that the short form omits.

    A warning under such a label is still printed, on its own wagon.
    """
    texts = _texts(yard.cuts.values())
    kept = _most_useful(yard, texts) if chosen is None else _as_labels(chosen, texts)
    return [label for label in texts if label not in kept]


def _most_useful(yard: Yard, texts: Mapping[str, list[str]]) -> set[str]:
    """Cargo, destination and remarks first; then what few wagons have, as it marks exceptions."""

    def is_for_the_crew(label: str) -> bool:
        return bool(_FOR_THE_CREW.search(words_of(label)))

    wagons = sum(cut.count for cut in yard.cuts.values())
    counters, alike = row_counters(yard), on_every_wagon(yard)
    telling = [
        label
        for label, own in texts.items()
        if not (_BOOKKEEPING.search(words_of(label)) or all(map(_TIMESTAMP.fullmatch, own)))
        if not hazard_headed(label) and not all(map(says_no, own))
        if is_for_the_crew(label) or not (len(texts) > _WIDE or is_hazard(label, set(own)))
    ]
    telling.sort(key=lambda label: (not is_for_the_crew(label), len(texts[label])))
    kept: dict[str, str] = {}
    room = _MOST_MARKS
    for label in telling:
        own = texts[label]
        is_rival = not (label in counters or label in alike or _are_figures(own, wagons))
        if (
            is_rival
            and len(kept) < _MOST_LABELS
            and len(own) <= room
            and subject_of(label) not in kept
        ):
            kept[subject_of(label)], room = label, room - len(own)
    return {
        *kept.values(),
        *counters,
        *[label for label in telling if label in alike][:_MOST_LABELS],
    }


def _are_figures(texts: Sequence[str], wagons: int) -> bool:
    """Such as every wagon's weight."""
    is_varied = len(texts) == wagons and len(set(texts)) > _MOST_CLASSES
    return is_varied and not any(map(str.isalpha, "".join(texts)))


def _as_labels(chosen: Iterable[str], labels: Collection[str]) -> set[str]:
    names = values.plain_tuple(chosen)
    if fault := values.check_texts(names):
        raise InputError(f"marks {fault}")
    known = {label.casefold() for label in labels}
    if unknown := [name for name in names if name.casefold() not in known]:
        found = ", ".join(map(values.shown, labels)) or "none"
        raise InputError(f"no wagon has the mark {values.shown(unknown[0])}; the marks are {found}")
    wanted = {name.casefold() for name in names}
    return {label for label in labels if label.casefold() in wanted}


def _counts_up(texts: Sequence[str]) -> bool:
    numbers = sorted(int(text.strip().rstrip(".")) for text in texts)
    return numbers == list(range(1, len(numbers) + 1))


def _bearers(
    cuts: Iterable[Cut], printed: Printed | None = None
) -> dict[str, dict[str, list[str]]]:
    """The numbers of the wagons, by label and text."""
    bearers: dict[str, dict[str, list[str]]] = {}
    for cut in cuts:
        for number in cut.numbers if cut.marks else ():
            for label, text in cut.marks.get(number, {}).items():
                if text.strip() and (printed is None or printed.has(number, label)):
                    bearers.setdefault(label, {}).setdefault(text, []).append(number)
    return bearers


def _texts(cuts: Iterable[Cut]) -> Mapping[str, list[str]]:
    """By label, a text for each wagon that has one."""
    return {
        label: [text for text, numbers in texts.items() for _ in numbers]
        for label, texts in _bearers(cuts).items()
    }


def _marks(
    cuts: Iterable[Cut],
    which: Callable[[list[str]], str],
    printed: Printed,
    on_all: str = "",
) -> str:
    """The user's marks, each once, with `which` wagons bear it unless all do."""
    cuts = list(cuts)
    total = sum(cut.count for cut in cuts)

    def borne(text: str, numbers: list[str]) -> str:
        bearers = on_all if len(numbers) == total else which(numbers)
        return f"{text} ({bearers})" if bearers else text

    return "; ".join(
        f"{label}: {', '.join(borne(text, numbers) for text, numbers in texts.items())}"
        for label, texts in _bearers(cuts, printed).items()
    )
