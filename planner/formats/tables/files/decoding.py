"""From a text file's bytes to its text."""

import re
from contextlib import suppress

from planner.domain.language import Language, Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.files import unicode_encoding
from planner.formats.tables.faults import RowError
from planner.formats.tables.notes import tell, warn_of_file

_TITLES = {
    "cp1251": "Windows-1251",
    "mac_cyrillic": "Mac Cyrillic",
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "cp1257": "Windows-1257",
}
# The code pages of each script, the commonest first.
_CYRILLIC, _LATIN = ("cp1251", "mac_cyrillic"), ("cp1252", "cp1250", "cp1257")
# A rare sign or letter, a capital inside a word, or a sign where a letter belongs.
_GARBLED = re.compile(
    r"[^\w\s«»“”„‘’–—…№°€£§·×±©®™•´]|[ЂЃЉЊЌЋЏЅЈђѓљњќћџѕјƒ¹]|[а-я][А-ЯЁ]|[а-я]€|€[а-я]"
)
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
# In the Windows code pages, the bytes from C0 up are letters.
_WHOLLY_FOREIGN = re.compile(rb"[\xc0-\xff]{3}")
_ACCENTED = re.compile(rb"[a-z][\xc0-\xff]|[\xc0-\xff][a-z]|[A-Z]{2}[\xc0-\xff]")
_SAMPLE_WORDS = 2000


def decode(content: bytes, source: str, encoding: str | None, say: Language) -> str:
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
    evident = _evident_script(words)
    script = evident or _likely_script(words)
    readings = {page: [word.decode(page, "replace") for word in words] for page in script}
    sound = [page for page in script if not any(map(_GARBLED.search, readings[page]))]
    code_page = (sound or script)[0]
    text, own = _decoded(content, code_page), readings[code_page]
    reading = Phrase("in_file.read_as", encoding=_TITLES[code_page], word=shown(max(own, key=len)))
    rivals = [_rival(own, readings[page], page) for page in sound if readings[page] != own]
    if evident and sound and not rivals:
        tell(f"{source}: {say.of(reading)}.")
    else:
        advice = "".join(map(say.of, rivals))
        warn_of_file(
            Phrase("in_file.unclear_encoding", reading=reading, advice=advice), source, say
        )
    return text


def _rival(own: list[str], other: list[str], code_page: str) -> str:
    ours, theirs = next(pair for pair in zip(own, other, strict=True) if pair[0] != pair[1])
    return Phrase(
        "in_file.other_encoding", encoding=code_page, theirs=shown(theirs), ours=shown(ours)
    )


def _is_mostly_utf8(content: bytes) -> bool:
    """A broken character in UTF-8 is damage, not a sign of a code page."""
    sound = content.decode("utf-8", "ignore")
    broken = len(content) - len(sound.encode())
    return len(sound) - len(sound.encode("ascii", "ignore")) >= broken


def _evident_script(words: list[bytes]) -> tuple[str, ...] | None:
    """Russian words have no Latin letters, and Western words few others.

    On the handful of words in a table, this is surer than the statistics of a detector.
    """
    russian = sum(bool(_WHOLLY_FOREIGN.search(word)) for word in words)
    western = sum(bool(_ACCENTED.search(word)) for word in words)
    if russian > 4 * western:
        return _CYRILLIC
    return _LATIN if western > 4 * russian else None


def _likely_script(words: list[bytes]) -> tuple[str, ...]:
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=[_CYRILLIC[0], _LATIN[0]]).best()
    return _LATIN if best and _CYRILLIC[0] not in best.could_be_from_charset else _CYRILLIC


def _decoded(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        row = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        raise RowError(
            row, Phrase("in_file.not_in_encoding", encoding=encoding.removesuffix("-sig").upper())
        ) from None
    except (LookupError, ValueError):
        raise InputError(Phrase("in_file.unknown_encoding", name=shown(encoding))) from None
