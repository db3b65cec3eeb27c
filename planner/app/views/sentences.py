"""The library's messages are written to follow "error: ", and the page shows them as sentences.

Only the planner's own word gets the capital. A user's name for a thing stays as it was typed.
"""

import re
from collections.abc import Iterator

from planner.domain.language import Language, Phrase
from planner.domain.yard import Yard

_FIRST_BLANK = re.compile(r"\{(\w+)")
_FIRST_WORD = re.compile(r"\w{0,12}")
"""Its start is enough, and a message may cut a long name short."""


def fault_sentence(fault: str, say: Language) -> str:
    return _capitalised(say.of(fault)) if _opens_with_own_word(fault, say) else say.of(fault)


def advice_sentence(advice: str, yard: Yard, say: Language) -> str:
    """A reason or a cure no longer knows its parts, so the yard's names are looked for."""
    text = say.of(advice)
    return text if _first_word(text) in map(_first_word, _names(yard)) else _capitalised(text)


def _opens_with_own_word(text: object, say: Language) -> bool:
    if not isinstance(text, Phrase):
        return False
    blank = _FIRST_BLANK.match(str(say.words[text.key]))
    return blank is None or _opens_with_own_word(text.values[blank[1]], say)


def _names(yard: Yard) -> Iterator[str]:
    yield from (track.id for track in yard.tracks)
    yield from (train.id for train in yard.trains)
    for cut in yard.cuts.values():
        yield from (cut.id, *(cut.numbers or ()))


def _first_word(text: str) -> list[str]:
    return _FIRST_WORD.findall(text)[:1]


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
