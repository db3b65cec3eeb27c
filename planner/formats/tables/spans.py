"""Breaks and closures as they are typed: `12:00-12:45; 19:45-20:15`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from planner.domain.language import Language, Phrase
from planner.domain.spans import Spans, check_spans
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.cell_values import DAY, TypedTime, typed_time
from planner.formats.tables.sheet import Cell
from planner.formats.tables.shift import Start, written_time
from planner.formats.tables.units import plain_figure

_BETWEEN_SPANS = re.compile(r";|, | (?:and|и) |(?<=[:.][0-9]{2})[ ,](?=[0-9]{1,2}[:.][0-9]{2})")
_UNTIL = re.compile(r" ?(?:[-–—−‑]|\.\.\.?|…) ?| (?:to|till|until|до|по) ")
_FROM = re.compile("^(?:from|с) ")
_LONGEST = 120


def spans_in(text: str, start: Start) -> Spans:
    """Those that are over are left out."""
    parts = filter(None, map(str.strip, text.casefold().split(";")))
    typed = (
        own
        for part in parts
        for own in ([part] if any(_readings(part)) else _BETWEEN_SPANS.split(part))
    )
    exact = [_span(own.strip(), start) for own in typed]
    spans = tuple((plain_figure(since), plain_figure(end)) for since, end in exact if end >= 0)
    if fault := check_spans(spans):
        raise InputError(fault)
    return spans


def has_times(text: str) -> bool:
    """Whether spans are meant, even if they are mistyped."""
    parts = _BETWEEN_SPANS.split(text.casefold())
    return bool(re.search("[0-9]:[0-9]{2}", text)) or any(any(_readings(p.strip())) for p in parts)


def written_spans(spans: Spans, start: str | None, say: Language) -> str | None:
    """With the days, where the times alone would be read otherwise."""

    def written(span: tuple[float, float]) -> str:
        since, end = (written_time(own, start, say) or "" for own in span)
        if start is None:
            return f"{since} – {end}"
        plain = f"{since.split()[0]}-{end.split()[0]}"
        with suppress(InputError):
            read = _span(plain, Start.of(start))
            if all(abs(own - time) < 1 for own, time in zip(read, span, strict=True)):
                return plain
        return " – ".join(written_time(own, start, say, with_day=True) or "" for own in span)

    return "; ".join(map(written, spans)) or None


def _span(text: str, start: Start) -> tuple[Fraction, Fraction]:
    """With no day, it is the first such span that is not over at the start."""
    if (times := next(_readings(text), None)) is None:
        raise InputError(Phrase("in_day.not_span", text=shown(text)))
    first, last = times
    since = start.until(first)
    if first.on_the_clock and _has_no_day(last):
        length = (last.minutes - first.minutes) % DAY
    elif _has_no_day(first) and last.days == 1 and not last.dates:
        length = last.minutes + DAY - first.minutes
    else:
        length = start.until(last) - since
    if length <= 0:
        raise InputError(Phrase("in_day.backwards", text=shown(text)))
    if _has_no_day(first) and last.on_the_clock and not last.dates and length <= DAY:
        since = DAY - (-since - length) % DAY - length
    return since, since + length


def _has_no_day(time: TypedTime) -> bool:
    return time.on_the_clock and time.days is None and not time.dates


def _readings(text: str) -> Iterator[tuple[TypedTime, TypedTime]]:
    """A hyphen may also stand inside a time or a date. A bare `10-15` may be minutes."""
    text = _FROM.sub("", text)
    for mark in _UNTIL.finditer(text if len(text) <= _LONGEST else ""):
        with suppress(InputError):
            first, last = (typed_time(Cell(t)) for t in (text[: mark.start()], text[mark.end() :]))
            if not (first.is_guess or last.is_guess):
                yield first, last
