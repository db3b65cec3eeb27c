"""Fits text into a picture without a font to measure: the widths are generous guesses."""

import unicodedata

from attrs import frozen

from planner.reports.language import printable

_SMALLEST = 7.5
# Widths are those of bold letters; a cut that stays has lighter ones.
_LIGHT = 0.92


@frozen
class Label:
    """`turned` text runs across its cut, not along it."""

    text: str
    size: float
    turned: bool = False


def text_width(text: str, size: float) -> float:
    return size * sum(map(_letter_width, printable(text)))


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


def cut_label(name: str, trip: int | None, length: float, band: float, size: float) -> Label:
    """A target always shows its trip, and any cut its name where there is room."""
    room = length - 3.5
    full = name if trip is None else f"{trip}. {name}"
    width = text_width(full, _LIGHT if trip is None else 1)
    fitted = min(size, room / max(width, 0.1))
    if fitted >= (_SMALLEST if trip is None else max(_SMALLEST, size * 0.72)):
        return Label(full, fitted)
    if trip is None:
        return Label(clipped(name, size * 0.85, room) if room > 3 * size else "", size * 0.85)
    order = str(trip)
    along = min(size, (length - 2) / text_width(order, 1))
    across = min(size, length, band / text_width(order, 1))
    upright = along >= min(_SMALLEST, across)
    return Label(order, along if upright else across, turned=not upright)


def _letter_width(letter: str) -> float:
    if letter in " .,:;'|ijlI":
        return 0.32
    if letter in "frt":
        return 0.4
    if letter in "mwMWжмшщюыЖМШЩЮЫФ…" or unicodedata.east_asian_width(letter) in "WF":
        return 0.95
    return 0.72 if letter.isupper() else 0.58
