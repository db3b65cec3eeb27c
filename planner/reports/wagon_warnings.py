"""The marks that warn the crew, each said once however many columns of an export say it."""

import re
from collections import Counter
from collections.abc import Mapping

from planner.domain.hazards import Hazard, hazard_in, words_of
from planner.domain.language import Language
from planner.domain.spelling import YES
from planner.domain.stock import Marks
from planner.domain.yard import Yard

_LANGUAGES = {
    "ru": "ru|rus|russian|рус|русский",
    "en": "en|eng|english|англ|английский",
    "other": "ua|ukr?|kz|kk|kaz|by|uz|de|ger|fr|pl|укр|каз|бел|узб|нем|lat|лат",
}
_LANGUAGE = re.compile("|".join(rf"\b(?P<{code}>{own})\b" for code, own in _LANGUAGES.items()))
_DEFECT = re.compile(r"(?:defec|defek|fault|unserviceab|дефект|не ?и?справ|брак)\w*|bad.?order")
_CODE_OR_NAME = re.compile(r"\b(?:code|id|name|text|is|has|код|наименование|название|назва)\b")
_DETAIL = re.compile(r"station|depot|user|станци|депо\b|пользовател")
_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}(?:[ T][0-9:.]+Z?)?")
_FEW_WAGONS = 3


def warnings_of(yard: Yard, say: Language) -> Marks:
    """By wagon number, for the wagons that have any."""
    marks = {number: own for cut in yard.cuts.values() for number, own in cut.marks.items()}
    bearers = Counter(cell for own in marks.values() for cell in own.items())
    # Unknown words that many wagons have describe them, as the make of a brake does.
    usual = max(_FEW_WAGONS, len(marks) // 10)
    hazards = {
        cell: hazard
        for cell, count in bearers.items()
        if (hazard := hazard_in(*cell)) and not _DATE.fullmatch(cell[1])
        if hazard is not Hazard.DOUBT or count <= usual
    }
    found = {
        number: _distinct({label: t for label, t in own.items() if (label, t) in hazards}, say)
        for number, own in marks.items()
    }
    return {number: own for number, own in found.items() if own}


def language_of(label: str) -> str:
    """As a heading states it, or else by its alphabet."""
    if stated := _LANGUAGE.search(words := words_of(label)):
        return stated.lastgroup or ""
    if re.search("[іїєґәғқңөұүў]", words):
        return "other"
    return "ru" if re.search("[а-я]", words) else "en"


def subject_of(label: str) -> str:
    """The same for `Cargo (EN)`, `cargo_ru` and `Cargo code`."""
    words = _CODE_OR_NAME.sub("", _LANGUAGE.sub("", words_of(label)))
    return re.sub(r"\W", "", _DEFECT.sub("defect", words))


def _distinct(marks: Mapping[str, str], say: Language) -> dict[str, str]:
    """A mark is dropped only for one that says as much, the reader's own language first."""

    def has_words(label: str) -> bool:
        return any(map(str.isalpha, marks[label]))

    def is_defect(label: str) -> bool:
        return hazard_in(label, marks[label]) is Hazard.DEFECT

    def is_bare(label: str) -> bool:
        """It says that there is a defect, or where it was found, but not what it is."""
        text = marks[label].strip().casefold()
        is_yes = text in YES and subject_of(label) == "defect"
        return bool(is_yes or _DEFECT.fullmatch(text) or _DETAIL.search(words_of(label)))

    def repeats(label: str, kept: str) -> bool:
        if is_defect(label) and is_defect(kept) and is_bare(label):
            return True
        is_code = is_defect(label) and has_words(kept) and not has_words(label)
        if subject_of(label) == subject_of(kept):
            return is_code or language_of(label) != language_of(kept) or marks[label] == marks[kept]
        return False

    def merit(label: str) -> tuple[bool, ...]:
        language = language_of(label)
        return is_bare(label), not has_words(label), language != say.code, language == "other"

    kept: list[str] = []
    for label in sorted(marks, key=merit):
        if not any(repeats(label, own) for own in kept):
            kept.append(label)
    return {label: text for label, text in marks.items() if label in kept}
