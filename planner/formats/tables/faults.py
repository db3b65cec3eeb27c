"""Messages about rows, one for each cause."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

Remark = tuple[str, int | None]
"""A sentence, and the row that it is about."""

_PARTICULARS = re.compile(r"""; did you mean .*|'[^']*'|"[^"]*"|-?[0-9][0-9.,]*""")
_MOST_ALIKE = 5
_MOST_SPANS = 30


def by_cause(remarks: Iterable[Remark]) -> Iterator[str]:
    """Sentences that differ only in their names and numbers are joined too, if they are many."""
    causes: dict[str, dict[str, list[int]]] = {}
    for text, row in remarks:
        if row is None:
            yield text
        else:
            causes.setdefault(_PARTICULARS.sub("", text), {}).setdefault(text, []).append(row)
    for alike in causes.values():
        if len(alike) <= _MOST_ALIKE:
            yield from (f"{_rows(rows)}: {text}" for text, rows in alike.items())
        else:
            text, (first, *_) = next(iter(alike.items()))
            every = _rows(row for rows in alike.values() for row in rows)
            yield f"{every}, as in row {first}: {text}"


def _rows(numbers: Iterable[int]) -> str:
    """`rows 2-40, 43`."""
    rows = sorted(set(numbers))
    steps = groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0])
    runs = [[row for _, row in run] for _, run in steps]
    spans = (f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs[:_MOST_SPANS])
    more = sum(map(len, runs[_MOST_SPANS:]))
    return f"row{'s' * (len(rows) > 1)} {', '.join(spans)}{f' and {more:,} more' * bool(more)}"
