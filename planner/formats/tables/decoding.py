"""From a text file's bytes to its text."""

import re
from contextlib import suppress

from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.files import unicode_encoding
from planner.formats.tables.notes import tell, warn

_CYRILLIC, _WESTERN = "cp1251", "cp1252"
_TITLES = {_CYRILLIC: "Windows-1251", _WESTERN: "Windows-1252"}
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
# In both code pages, the bytes from C0 up are letters.
_WHOLLY_FOREIGN = re.compile(rb"[\xc0-\xff]{3}")
_ACCENTED = re.compile(rb"[a-z][\xc0-\xff]|[\xc0-\xff][a-z]|[A-Z]{2}[\xc0-\xff]")
_SAMPLE_WORDS = 2000


def decode(content: bytes, source: str, encoding: str | None) -> str:
    """`encoding` is for a file that is not in Unicode; without it, the code page is worked out."""
    unicode = unicode_encoding(content)
    if unicode != "utf-8":
        return _decoded(content, unicode)
    with suppress(UnicodeDecodeError):
        return content.decode()
    if encoding is not None or _is_mostly_utf8(content):
        return _decoded(content, encoding or unicode)
    foreign = (word[0] for word in _WORD.finditer(content) if not word[0].isascii())
    words = list(dict.fromkeys(foreign))[:_SAMPLE_WORDS]
    evident = _evident_code_page(words)
    code_page = evident or _likely_code_page(words)
    text = _decoded(content, code_page)
    reading = f"{_TITLES[code_page]}, as in {shown(max(words, key=len).decode(code_page))}"
    if evident:
        tell(f"{source}: read as {reading}.")
    else:
        warn(f"{source}: the encoding is unclear; read as {reading}. If wrong, give --encoding")
    return text


def _is_mostly_utf8(content: bytes) -> bool:
    """A broken character in UTF-8 is damage, not a sign of a code page."""
    sound = content.decode("utf-8", "ignore")
    broken = len(content) - len(sound.encode())
    return len(sound) - len(sound.encode("ascii", "ignore")) >= broken


def _evident_code_page(words: list[bytes]) -> str | None:
    """Russian words have no Latin letters, and Western words few others.

    On the handful of words in a table, this is surer than the statistics of a detector.
    """
    russian = sum(bool(_WHOLLY_FOREIGN.search(word)) for word in words)
    western = sum(bool(_ACCENTED.search(word)) for word in words)
    if russian > 4 * western:
        return _CYRILLIC
    return _WESTERN if western > 4 * russian else None


def _likely_code_page(words: list[bytes]) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=list(_TITLES)).best()
    return _WESTERN if best and _CYRILLIC not in best.could_be_from_charset else _CYRILLIC


def _decoded(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        row = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"row {row}: the text is not valid {encoding.removesuffix('-sig').upper()}; "
            "save the file as UTF-8, or give its --encoding"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {shown(encoding)}") from None
