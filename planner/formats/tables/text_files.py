"""CSV and TSV files: their encoding, their delimiter and their records."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from planner.domain.language import Count, Language, Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.files import unicode_encoding
from planner.formats.tables.columns import Kind
from planner.formats.tables.faults import RowError, tell, warn_of_file
from planner.formats.tables.header import full_score, score
from planner.formats.tables.names import tidy
from planner.formats.tables.sheet import EMPTY, HEAD_ROWS, Cell, Sheet, check_size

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

_DELIMITERS = ",;\t|"
_HEAD_CHARACTERS = 50_000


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
            row, "in_file.not_in_encoding", encoding=encoding.removesuffix("-sig").upper()
        ) from None
    except (LookupError, ValueError):
        raise InputError(Phrase("in_file.unknown_encoding", name=shown(encoding))) from None


def read_delimited(text: str, source: str, kinds: Sequence[Kind]) -> Sheet:
    if "\0" in text.rstrip("\0"):
        raise InputError(Phrase("in_file.not_table"))
    # Excel saves every row that was ever formatted; old programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip(_DELIMITERS + " \r\n\0\x1a")
    delimiter = max(_DELIMITERS, key=lambda mark: max(_header_score(text, mark, k) for k in kinds))
    check_size(text.count(delimiter) + max(text.count("\n"), text.count("\r")))
    rows = {}
    for number, record in _records(text, delimiter):
        cells = [Cell(tidy(field)) if field else EMPTY for field in record]
        if any(cell.text for cell in cells):
            rows[number] = cells
    return Sheet(source, rows, delimiter=delimiter)


def _header_score(text: str, delimiter: str, kind: Kind) -> tuple[int, int, int]:
    """The right delimiter is the one that shows a header; a title would mislead a sniffer.

    Where no heading is known, it is the commonest.
    """
    best, head = (0, 0), text[:_HEAD_CHARACTERS]
    lines = (line for line in head.splitlines() if line.strip(_DELIMITERS + ' "'))
    for line in islice(lines, 2 * HEAD_ROWS):
        headings = [tidy(field) for field in line.replace('"', "").split(delimiter)]
        if (best := max(best, score(kind, headings))) == full_score(kind):
            break
    return *best, head.count(delimiter)


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record, with the number of the line on which it starts."""
    lines = io.StringIO(text, newline=None).readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for record in reader:
            spanned = lines[done : reader.line_num]
            if len(spanned) > 1 and not _is_one_record(spanned, delimiter):
                raise RowError(done + 1, "in_row.open_quote")
            yield done + 1, record
            done = reader.line_num
    except csv.Error:
        raise RowError(done + 1, "in_row.long_cell", limit=Count(csv.field_size_limit())) from None


def _is_one_record(lines: list[str], delimiter: str) -> bool:
    """Tells a cell with a line break from rows that stray quotation marks have joined."""
    with suppress(csv.Error):
        record = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
        whole_rows = sum(line.count(delimiter) >= max(2, len(record) - 1) for line in lines)
        return whole_rows < 2
    return False
