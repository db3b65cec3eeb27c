"""A cell's text, tidied."""

import re
import unicodedata

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_NOTHING = frozenset({"", "-", "--", "–", "—", "−", "n/a", "н/д", "nan", "none", "null", "нет"})


def tidy(text: str) -> str:
    """On one line, without stray spaces and invisible characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def means_nothing(text: str) -> bool:
    return text.casefold() in _NOTHING
