"""A program in the LP and MPS formats. OR-Tools' own writers round numbers to six digits."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from planner.backends.mip.linear import Program

_TERMS_PER_LINE = 6
_MPS_SENSES = {"<=": "L", ">=": "G", "=": "E"}
_OBJECTIVE = "cost"


def lp_lines(program: Program, objective: dict[int, int], notes: Iterable[str]) -> Iterator[str]:
    yield from (f"\\ {note}" for note in notes)
    yield "Minimize"
    yield f" {_OBJECTIVE}: {_lp_sum(program, objective)}"
    yield "Subject To"
    for name, row in zip(_row_names(program), program.rows, strict=True):
        yield f" {name}: {_lp_sum(program, row.terms)} {row.sense} {row.limit}"
    yield "Binaries"
    yield from (f" {n}" for n, binary in zip(program.names, program.binary, strict=True) if binary)
    yield "End"


def mps_lines(program: Program, objective: dict[int, int], notes: Iterable[str]) -> Iterator[str]:
    """Free MPS, as the names are longer than eight characters."""
    rows = list(zip(_row_names(program), program.rows, strict=True))
    yield from (f"* {note}" for note in notes)
    yield "NAME shunting"
    yield "ROWS"
    yield f" N {_OBJECTIVE}"
    yield from (f" {_MPS_SENSES[row.sense]} {name}" for name, row in rows)
    yield "COLUMNS"
    columns: list[list[tuple[str, int]]] = [[] for _ in program.names]
    for name, terms in [(_OBJECTIVE, objective), *((name, row.terms) for name, row in rows)]:
        for variable, weight in terms.items():
            columns[variable].append((name, weight))
    for binary, variables in groupby(range(len(columns)), program.binary.__getitem__):
        if binary:
            yield " MARKER 'MARKER' 'INTORG'"
        for variable in variables:
            yield from (f" {program.names[variable]} {r} {w}" for r, w in columns[variable])
        if binary:
            yield " MARKER 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (f" RHS {name} {row.limit}" for name, row in rows if row.limit)
    yield "BOUNDS"
    for name, binary in zip(program.names, program.binary, strict=True):
        if binary:
            yield f" BV BOUND {name}"
    yield "ENDATA"


def _row_names(program: Program) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for label in program.labels:
        seen[label] += 1
        yield f"{label}_{seen[label]}"


def _lp_sum(program: Program, terms: dict[int, int]) -> str:
    """In short lines, as readers limit their length. The format has no empty sum."""
    parts = [f"{w:+d} {program.names[variable]}" for variable, w in (terms or {0: 0}).items()]
    starts = range(0, len(parts), _TERMS_PER_LINE)
    return "\n  ".join(" ".join(parts[start : start + _TERMS_PER_LINE]) for start in starts)
