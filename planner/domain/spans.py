"""Times at which something stands still: the crew's breaks, and the closures of a track."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from planner.domain import values
from planner.domain.language import Count, Phrase
from planner.domain.limits import MAX_SPANS

Spans = tuple[tuple[float, float], ...]
"""Each from one minute to a later one. One that is under way began before minute 0."""
ExactSpans = Sequence[tuple[Fraction, Fraction]]


def as_spans(given: Any) -> Any:
    """Anything but a list of lists is left for a check."""
    listed = values.plain_tuple(given)
    if not isinstance(listed, tuple):
        return listed
    spans = map(values.plain_tuple, listed)
    return tuple(tuple(map(values.plain_number, s)) if isinstance(s, tuple) else s for s in spans)


def check_spans(given: Any) -> str | None:
    if not isinstance(given, tuple | list):
        return Phrase("day.not_spans", value=values.shown(given))
    if len(given) > MAX_SPANS:
        return Phrase("day.too_many", most=Count(MAX_SPANS))
    for span in given:
        if not isinstance(span, tuple | list) or len(span) != 2:
            return Phrase("day.not_spans", value=values.shown(list(given)))
        if fault := values.check_due(span[0]) or values.check_minutes(span[1]):
            return Phrase("value.item", cause=fault)
        if span[1] <= span[0]:
            return Phrase("day.backwards", value=values.shown(list(span)))
    return None


def exact_spans(spans: Iterable[tuple[float, float]]) -> ExactSpans:
    """By their start."""
    return sorted((values.exact_minutes(start), values.exact_minutes(end)) for start, end in spans)


def first_clear(earliest: Fraction, minutes: Fraction, spans: ExactSpans) -> Fraction:
    """The first start from which so many minutes overlap no span. To touch is not to overlap."""
    for start, end in spans:
        if earliest + minutes <= start:
            break
        earliest = max(earliest, end)
    return earliest
