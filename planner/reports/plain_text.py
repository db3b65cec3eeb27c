"""Columns and wrapped lines, for a terminal or a text file."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

WIDTH = 100


def fact_lines(facts: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Labels in one column and their texts in another."""
    facts = list(facts)
    width = max(len(label) for label, _ in facts)
    for label, text in facts:
        yield from hanging(f"{label:<{width}}  ", text)


def hanging(head: str, text: str) -> list[str]:
    """`text` after `head`, wrapped beneath itself. A name or a number is never broken."""
    if len(head) + len(text) <= WIDTH or not text.strip():
        return [(head + text).rstrip()]
    width = max(WIDTH - len(head), WIDTH // 3)
    lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    return [(" " * len(head) if index else head) + line for index, line in enumerate(lines)]


def layout(rows: Sequence[Sequence[str]], sides: str, widest: int = 24) -> str:
    """A format string that sets such rows in columns."""
    widths = (min(max(map(len, column)), widest) for column in zip(*rows, strict=True))
    return "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
