"""Fits text into a picture without a font to measure: the widths are generous guesses."""

import unicodedata

from attrs import frozen

from planner.reports.language import printable

_SMALLEST_UPRIGHT = 7.5


@frozen
class Label:
    """`turned` text runs across its cut, not along it."""

    text: str
    size: float
    turned: bool = False


def text_width(text: str, size: float) -> float:
    return size * sum(map(_letter_width, printable(text)))


def clipped(text: str, size: float, room: float) -> str:
    text = printable(text)
    if text_width(text, size) <= room + 0.01:
        return text
    room -= size
    for count, letter in enumerate(text):
        room -= size * _letter_width(letter)
        if room < 0:
            return text[:count].rstrip() + "…"
    return text


def cut_label(name: str, trip: int | None, length: float, band: float, size: float) -> Label:
    """A target always shows its trip, and any cut its name where there is room."""
    order = "" if trip is None else str(trip)
    full = f"{order} {name}".strip()
    for tried in (size, size * 0.85):
        if text_width(full, tried) <= length - 4:
            return Label(full, tried)
    if not order:
        return Label(
            clipped(name, size * 0.85, length - 4) if length > 4 * size else "", size * 0.85
        )
    along = min(size, (length - 1.5) / text_width(order, 1))
    across = min(size, length, band / text_width(order, 1))
    return (
        Label(order, along)
        if along >= min(_SMALLEST_UPRIGHT, across)
        else Label(order, across, True)
    )


def _letter_width(letter: str) -> float:
    if letter in " .,:;'|ijlI":
        return 0.32
    if letter in "mwMWжмшщюыЖМШЩЮЫФ…" or unicodedata.east_asian_width(letter) in "WF":
        return 0.95
    return 0.72 if letter.isupper() else 0.58
