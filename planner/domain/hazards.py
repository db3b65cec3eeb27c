"""Which of the user's marks speak of danger or of a defect. No rule of planning reads them."""

import re
from collections.abc import Collection, Mapping
from enum import Enum
from functools import lru_cache

from planner.domain.spelling import NO, YES, says_no


class Hazard(Enum):
    DANGER = "danger"
    """Of the load, or a limit on how the wagon is handled."""
    DEFECT = "defect"
    DOUBT = "doubt"
    """Unknown words in a column of brakes, repairs or condition."""


_LABELS = {
    Hazard.DEFECT: re.compile(
        r"defect|defekt|\bfault|damage|bad ?order|schaden|cripple|unserviceable"
        r"|дефект|неисправ|несправ|поврежд|\bбрак"
    ),
    Hazard.DANGER: re.compile(
        r"\bun(?:\b|n[or]|num|id)|\b(?:rid|adr|imdg|dg|onu|оон|ог|вм)\b|hazard|hazmat|danger"
        r"|placard|kemler|restrict|caution|warning|\bhump|gefahr"
        r"|(?<!без)опасн|небезпе[чк]|аварийн|прикрыт|негабарит|ограничен|\bгорк"
    ),
}
_TEXTS = {
    Hazard.DEFECT: re.compile(
        r"\bleak(?:s|y|ing|age)?\b|defect|faulty|damaged|broken|crack|bad[ -]order|unserviceable"
        r"|no brakes?|brakes? (?:off|cut|isol|fault|fail|inop)|flat (?:wheel|spot)|wheel flat"
        r"|hot (?:axle ?)?box|(?:needs?|for|awaiting) repair|\bтечь\b|дефект|не ?исправ|несправ"
        r"|поврежд|без тормоз|\bползун\b|выщербин|трещин|\bгрение|тормоз\w* (?:выкл|откл)"
        r"|(?:выкл|откл)\w* (?:авто)?тормоз|\bв ремонт\b|требует\w* ремонт|\bбрак\b"
    ),
    Hazard.DANGER: re.compile(
        r"\b(?:un|оон) ?[0-9]{4}\b|hazard|hazmat|danger|explosi|flammab|toxic|poison|corrosiv"
        r"|radioact|(?:\b|огне|пожаро)опасн|взрыв|ядовит|\bвм\b|негабарит|осторожно"
    ),
}
_ORDER = re.compile(r"do not|don't|не (?:спускать|толкать|трогать|двигать)")
_DENIAL = re.compile(
    r"\b(?:no|not|non|without)[ -]?(?:defect|fault|damage|hazard|danger|flammab|toxic|restrict)\w*"
    r"|\b(?:не ?опасн|без (?:дефект|поврежд|неисправ|огранич))\w*"
    r"|(?:дефект|неисправ|поврежд)\w* (?:нет|отсутств\w*|не (?:выявл|обнаруж)\w*)"
)
_SOUND = re.compile(
    r"[\W0]*|ok(?:ay)?|good|fine|sound|normal|nil|fit|on|cut in|working|operative|operational"
    r"|serviceable|in (?:good )?(?:order|service)|n\.?a\.?|not applicable|unknown|no data|nein"
    r"|(?:и?справ|год[ен]|норм|рабоч|включ|хорош|удовл|отсутств|габаритн)\w*|вкл\.?|в норме"
    r"|ок|н/а|нет данных|не (?:указано|требуется|имеет)|ні|немає"
)
# Under these it is `no` that warns.
_VIRTUE = re.compile(
    r"(?:air |auto)?brakes?(?: (?:ok|working|status))?|serviceable|in order|fit to run"
    r"|hump(?:ing|able)?(?: (?:ok|allowed))?|(?:авто)?тормоза?(?: включ\w+)?|и?справ(?:ен|н\w+)"
    r"|годен|горка|(?:спуск|роспуск) с горки"
)
_CONDITION = re.compile(r"brake|repair|condition|тормоз|ремонт|исправн|техническ|тех\W*сост")
_DESCRIPTION = re.compile(
    r"\b(?:type|model|date|last|next|previous|weight|mass|hand|parking|mode|system)\b|handbrake"
    r"|\b(?:тип|вид|модел|дата|послед|след|план|ручн|стояноч|режим|нажат|депов|капитал)"
)
# The names of places and firms may hold any word.
_PROPER_NAMES = re.compile(
    r"station|destination|origin|consign|shipper|receiver|owner|operator|customer|depot|builder"
    r"|станц|\bст\b|получател|отправител|собственник|владел|оператор|арендатор|клиент|депо\b|завод"
)
_CAMEL_HUMP = re.compile(r"(?<=[a-zа-я])(?=[A-ZА-Я])")


@lru_cache(maxsize=1024)
def words_of(label: str) -> str:
    """`BadOrder` and `bad_order` are `bad order`."""
    return _CAMEL_HUMP.sub(" ", label).replace("_", " ").casefold()


@lru_cache(maxsize=1024)
def hazard_headed(label: str) -> Hazard | None:
    """Of a column in which any entry is a warning, such as `Defect` or `UN number`."""
    if _VIRTUE.fullmatch(words := words_of(label)):
        return None
    return next((hazard for hazard, own in _LABELS.items() if own.search(words)), None)


@lru_cache(maxsize=65536)
def hazard_in(label: str, text: str) -> Hazard | None:
    """What one cell warns of, going by its heading and by what it says."""
    heading, typed = words_of(label), text.strip().casefold()
    is_virtue = _VIRTUE.fullmatch(heading)
    of_virtue = Hazard.DANGER if _LABELS[Hazard.DANGER].search(heading) else Hazard.DEFECT
    if is_virtue and typed and typed in (*NO, "none", "off", "выкл"):
        return of_virtue
    words = _DENIAL.sub("", typed).strip()
    if says_no(words) or _SOUND.fullmatch(words):
        return None
    if headed := hazard_headed(label):
        return headed
    if not _PROPER_NAMES.search(heading):
        if said := next((hazard for hazard, own in _TEXTS.items() if own.search(words)), None):
            return said
        if is_virtue or (_CONDITION.search(heading) and not _DESCRIPTION.search(heading)):
            is_yes = words in YES and not re.search("repair|ремонт", heading)
            return Hazard.DOUBT if any(map(str.isalpha, words)) and not is_yes else None
    return Hazard.DANGER if _ORDER.search(words) else None


def is_hazard(label: str, texts: Collection[str]) -> bool:
    """Whether any of the marks under a label warns the crew."""
    return any(hazard_in(label, text) for text in texts)


def defects_in(columns: Mapping[str, str]) -> dict[str, str]:
    """Those of a wagon's marks that say that it is defective. A date alone may be an old one's."""
    return {
        label: text
        for label, text in columns.items()
        if hazard_in(label, text) is Hazard.DEFECT and not re.search("date|дата", words_of(label))
    }
