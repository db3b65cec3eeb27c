"""Which of the user's marks speak of danger or of a defect. No rule of planning reads them."""

import re
from collections.abc import Collection

_LABEL = re.compile(
    r"\bun(?:\b|n[or]|num|id)|\b(?:rid|adr|imdg|dg|onu|оон|ог|вм)\b|hazard|hazmat|danger|placard"
    r"|kemler|defect|\bfault|damage|bad ?order|restrict|caution|warning|\bhump|gefahr|schaden"
    r"|опасн|аварийн|прикрыт|негабарит|дефект|неисправ|поврежд|\bбрак|ограничен|\bгорк"
)
# These may also head a figure or a date, such as the braked weight or the last repair.
_LOOSE_LABEL = re.compile(r"brake|repair|condition|тормоз|ремонт|исправн|техническ")
_FIGURE_OR_DATE = re.compile(r"[0-9][-0-9.,/: T]+")
_TEXT = re.compile(
    r"\b(?:un|оон) ?[0-9]{4}\b|hazard|hazmat|danger|explosi|flammab|toxic|poison|corrosiv|radioact"
    r"|\bleak|defect|damaged|broken|bad order|no brakes?|brakes? (?:off|cut|isol)|do not|don't"
    r"|опасн|взрыв|ядовит|\bвм\b|\bтечь|дефект|неисправ|поврежд|негабарит|без тормоз|ползун"
    r"|тормоз\w* (?:выкл|откл)|не (?:спускать|толкать|трогать|двигать)|осторожно"
)
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


def words_of(label: str) -> str:
    """`BadOrder` and `bad_order` are `bad order`."""
    return _CAMEL_HUMP.sub(" ", label).replace("_", " ").casefold()


def is_hazard(label: str, texts: Collection[str]) -> bool:
    """Whether the marks under a label warn the crew, going by the label and by what they say."""
    words = words_of(label)
    if _LABEL.search(words) or any(_TEXT.search(text.casefold()) for text in texts):
        return True
    return bool(_LOOSE_LABEL.search(words)) and not all(map(_FIGURE_OR_DATE.fullmatch, texts))
