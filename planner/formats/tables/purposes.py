"""The words for what a track is used for."""

import re

from planner.domain.spelling import look

ASSEMBLY, CLOSED, SIDING, RUNNING = "assembly", "closed", "siding", "running"
RESERVED = "reserved"
DEPARTURE = "departure"
"""A siding, and the likeliest place to make up trains."""

ROLE_WORDS = {
    ASSEMBLY: (
        *("путь формирования", "формирование", "формирования", "формировочный"),
        *("формировочный путь", "сборочный", "сборочный путь", "сборка", "assembly track"),
    ),
    CLOSED: ("закрыт", "закрытый", "закрытый путь", "путь закрыт", "closed track"),
    RESERVED: (
        *("только подача", "погрузка", "выгрузка", "погрузка-выгрузка", "погрузочный"),
        *("погрузочный путь", "выгрузочный", "выгрузочный путь", "погрузочно-выгрузочный"),
        *("грузовой фронт", "фронт погрузки", "фронт выгрузки", "эстакада", "налив", "слив"),
        *("ремонт", "ремонтный", "ремонтный путь", "loading", "loading track", "unloading"),
        *("unloading track", "rack", "loading rack", "repair", "repair track", "rip track"),
    ),
    SIDING: (
        *("для вагонов", "путь для вагонов", "отстой", "отстойный", "путь отстоя", "тупик"),
        *("сквозной", "сквозной путь", "through siding", "dead end", "spur"),
    ),
    RUNNING: (
        *("ходовой", "ходовой путь", "вытяжка", "вытяжной", "вытяжной путь", "обгонный"),
        *("обгонный путь", "соединительный", "соединительный путь", "running track"),
        *("running line", "headshunt", "lead", "run-round", "run-round loop", "keep clear"),
    ),
}
_ROLES = {look(word): role for role, words in ROLE_WORDS.items() for word in (role, *words)}
# A track with several purposes takes the first of these, which is the most restrictive.
_STEMS = {
    CLOSED: r"улавлив|предохранит|сбрасыва|законсерв|недейств|\bcatch|\btrap\b|safety|sand drag"
    r"|overrun|runaway|derail|disused|mothball",
    RUNNING: r"\bходов|главн|вытяж|соединит|обгон|объезд|съезд|перегон|надвиг|горочн|running"
    r"|\bmain\b|headshunt|\blead\b|\bneck\b|drill|connect|run.?a?round|crossover|thoroughfare"
    r"|engine (?:run|release)|ladder",
    RESERVED: r"\bвес(?:ов|ы)|взвеш|ремонт|погруз|выгруз|разгруз|перегруз|грузов\w+ (?:фронт|двор)"
    r"|налив|\bслив|эстакад|экипир|промыв|пропар|очист|\bдепо|локомотив|опрокид|размораж|тепляк"
    r"|weigh|\bscales?\b|repair|\brip\b|cripple|maintenance|workshop|\bshop\b|loading|\brack\b"
    r"|wash|clean|fuel|depot|locomotive|engine (?:shed|house)|tippler|dumper",
    ASSEMBLY: r"\bформиров|assembly|make.?up",
    DEPARTURE: r"отправ|departure",
    SIDING: r"сортир|при[её]м|прибыт|отсто|выставоч|накоп|расформир|обменн|тупик|sorting|classif"
    r"|marshal|arrival|recei|reception|storage|stabling|holding|exchange|interchange|siding|spur",
}
_DENIAL = re.compile(r"\b(?:no|not|except|не|нет|без|кроме|запрещ\w*)\b")


def role_of(text: str) -> str | None:
    """By the very words of a role, or else by a stem among others."""
    if role := _ROLES.get(look(text)):
        return role
    if _DENIAL.search(words := text.casefold()):
        return None
    return next((role for role, stems in _STEMS.items() if re.search(stems, words)), None)


def is_exact(text: str) -> bool:
    return look(text) in _ROLES


def role_name(role: str, russian: bool) -> str:
    return f"{role} ({ROLE_WORDS[role][0]})" if russian else role
