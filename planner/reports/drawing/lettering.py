"""Fits text without a font to measure. Widths are for DejaVu Sans, the widest usual fallback."""

import unicodedata

from attrs import frozen

from planner.domain.language import printable

_SMALLEST = 7.5
# Widths are those of bold letters; a cut that stays has lighter ones.
_LIGHT = 0.92
_WIDTHS = {
    letter: width
    for letters, width in {
        " .,:;'|ijlI/": 0.39,
        "frt-()": 0.5,
        "cszгтсз": 0.62,
        "мдъц→+=<>#&": 0.87,
        "mwMжшщюыфЫФМДЦЪ…—%@№": 1.1,
        "WЖШЩЮ": 1.33,
    }.items()
    for letter in letters
}


@frozen
class Label:
    """`turned` text runs across its cut, not along it."""

    text: str
    size: float
    turned: bool = False


def text_width(text: str, size: float, *, bold: bool = True) -> float:
    return size * (1 if bold else _LIGHT) * sum(map(_letter_width, printable(text)))


def clipped(text: str, size: float, room: float, tail: int = 0) -> str:
    """The last `tail` letters are kept: long names of tracks often differ only there."""
    text = printable(text)
    if text_width(text, size) <= room + 0.01:
        return text
    end = "…" + text[len(text) - tail :]
    room -= text_width(end, size)
    for count, letter in enumerate(text):
        room -= size * _letter_width(letter)
        if room < 0:
            return text[:count].rstrip() + end
    return text


def cut_label(name: str, tag: str | None, length: float, band: float, size: float) -> Label:
    """A cut that is wanted always shows its tag, and any cut its name where there is room."""
    room = length - 3.5
    if tag is None and room < 1.5 * size:
        return Label("", size)
    full = name if tag is None else f"{tag}. {name}"
    fitted = min(size, room / max(text_width(full, 1, bold=tag is not None), 0.1))
    if fitted >= _SMALLEST:
        return Label(full, fitted)
    if tag is None:
        return Label(clipped(name, size * 0.85, room) if room > 3 * size else "", size * 0.85)
    return _tag_label(tag, length, band, size)


def delivery_label(
    name: str, siding: str, tag: str | None, length: float, band: float, size: float
) -> Label:
    """The siding, with an arrow and the cut's name where there is room; failing that, `tag`."""
    for text in (f"{name} → {siding}", f"→{siding}", siding):
        if (fitted := min(size, (length - 3.5) / text_width(text, 1))) >= _SMALLEST:
            return Label(text, fitted)
    return _tag_label(tag, length, band, size) if tag else Label("", size)


def _tag_label(tag: str, length: float, band: float, size: float) -> Label:
    along = min(size, (length - min(3.5, length / 3)) / text_width(tag, 1))
    across = min(size, length * 0.85, band / text_width(tag, 1))
    # A lone letter on its side would not be recognised.
    upright = along >= min(_SMALLEST, across) or len(tag) == 1
    return Label(tag, along if upright else across, turned=not upright)


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.1
    return _WIDTHS.get(letter, 0.85 if letter.isupper() else 0.71)
