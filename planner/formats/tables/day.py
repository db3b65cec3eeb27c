"""The columns of a whole day: arrivals, stops, closures and breaks."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from attrs import define, evolve

from planner.domain.day import Operation
from planner.domain.language import Phrase
from planner.domain.spans import Spans
from planner.domain.spelling import look, means_nothing
from planner.domain.stock import Cut
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.cell_values import typed_time
from planner.formats.tables.faults import naming
from planner.formats.tables.names import Names, TrackLookup, split_tracks, unused
from planner.formats.tables.operations import minutes_in, operations_in
from planner.formats.tables.shift import Start, written_time
from planner.formats.tables.spans import has_times, spans_in
from planner.formats.tables.table import Row, Table, checked, is_total
from planner.formats.tables.wagons import Wagon, read_into


@define
class Coming:
    """An arrival without its cuts. `row` is its first."""

    id: str
    at: float
    row: int
    on: tuple[str, ...] = ()
    minutes: float | None = None


def read_arrivals(
    table: Table, lookup: TrackLookup, start: Start, *, is_a_day: bool
) -> dict[str, Coming]:
    """By the name under which each is then read, as if it were one more track."""
    is_named = bool(table.headed("arrives_in"))
    if not table.adopt(
        "arrives", lambda place: _are_to_come(table, place, lookup, start, is_a_day or is_named)
    ):
        return {}
    for column in ("arrives_in", "inspection"):
        table.adopt(column, lambda _: True)
    times, found = start.read(table, "arrives"), list[Coming]()
    names, members = Names("train"), dict[int, Coming]()
    rows = [
        row
        for row in table.rows
        if row.number in times or (row.cell("arrives_in").text and not is_total(row.filled[0]))
    ]
    # One row is enough to give a train its time, or its number.
    for row in sorted(rows, key=lambda r: (r.number not in times, not r.cell("arrives_in").text)):
        with table.noting(row.number):
            name = (typed := row.identifier("arrives_in")) and names.meet(typed)
            text = row.text("track")
            on = lookup.several("track", text, lookup.dead_end) if text else ()
            own = members[row.number] = _arrival(found, row, name, times.get(row.number), on)
            minutes = minutes_in(table, row, "inspection")
            own.on, own.minutes = own.on or on, minutes if own.minutes is None else own.minutes
            if on and set(on) != set(own.on):
                raise InputError(Phrase("in_day.two_tracks", row=own.row, column="track"))
            if minutes not in (None, own.minutes):
                raise InputError(Phrase("in_tracks.differs", column="inspection", row=own.row))
    table.raise_faults()
    arrivals, taken = {}, set[str]()
    for own in sorted(found, key=lambda own: own.row):
        if not own.on:
            table.fault(Phrase("in_cell.empty", column="track"), own.row)
        typed = own.id or written_time(own.at, start.text, table.say) or ""
        own.id = unused(typed, taken)
        if own.id != typed:
            blanks = {"name": shown(typed), "other": shown(own.id), "column": "arrives_in"}
            table.warn([(Phrase("in_day.two_times", **blanks), own.row)])
        arrivals[lookup.add_arrival(own.id)] = own
    table.raise_faults()
    keys = {own.id: key for key, own in arrivals.items()}
    table.fill("track", {row: keys[own.id] for row, own in members.items()})
    return arrivals


def _arrival(
    found: list[Coming], row: Row, name: str, at: float | None, on: tuple[str, ...]
) -> Coming:
    alike = [own for own in found if at in (None, own.at) and name in ("", own.id)]
    if not name:
        alike = [own for own in alike if not own.id or not on or set(on) == set(own.on)]
    if alike[1:] or (at is None and not alike):
        raise InputError(Phrase("in_cell.empty", column="arrives" if name else "arrives_in"))
    if not alike:
        found.append(Coming(name, at or 0, row.number))
    return alike[0] if alike else found[-1]


def _are_to_come(table: Table, place: int, lookup: TrackLookup, start: Start, is_day: bool) -> bool:
    """An export may give the times at which its wagons came, under the same heading."""
    trains: dict[object, list[Row]] = {}
    ahead = []
    for row in (row for row in table.rows if not means_nothing(row.at(place).text)):
        # A slip in one cell must be told as a slip.
        with suppress(InputError):
            time = typed_time(row.at(place))
            ahead.append((start if start.dates else evolve(start, dates=time.dates)).until(time))
            trains.setdefault(time, []).append(row)
    if not ahead or max(ahead) < 0:
        return False
    texts = {row.cell("track").text for rows in trains.values() for row in rows}
    if is_day or any(lookup.is_choice(text) for text in texts):
        return True
    # Otherwise some wagons stand, and each train is listed from its own first wagon.
    return (
        min(ahead) >= 0
        and len(ahead) < len(table.rows)
        and all(len({row.cell("track").text for row in rows}) == 1 for rows in trains.values())
        and all({"", "1"} & {row.cell("position").text for row in own} for own in trains.values())
    )


def adopt_stops(table: Table, operations: Iterable[Operation]) -> Names:
    """The column is one of stops if it names an operation."""
    names = Names("operation", (own.id for own in operations))
    table.adopt("stops", _any_cell(table, lambda text: operations_in(text, names), names))
    return names


def with_stops(table: Table, wagons: list[Wagon], names: Names) -> list[Wagon]:
    def stopping(wagon: Wagon, row: Row) -> Wagon:
        typed = operations_in(row.text("stops"), names)
        if typed and not names:
            raise InputError(Phrase("in_day.no_operations", text=shown(typed[0]), column="stops"))
        with naming("stops", "located.in_column"):
            stops = tuple(map(names.find, typed))
        if stops and wagon.fixed:
            raise InputError(Phrase("in_day.fixed_stops", column="stops"))
        checked(stops, Cut.CHECKS["stops"], "stops")
        return evolve(wagon, stops=stops)

    return read_into(table, wagons, stopping) if table.is_filled("stops") else wagons


def adopt_leaves_from(table: Table, lookup: TrackLookup) -> None:
    """In a timetable it may name stations."""
    names = lookup.names
    table.adopt("leaves_from", _any_cell(table, lambda text: split_tracks(text, names), names))


def _any_cell(
    table: Table, split: Callable[[str], list[str]], names: Names
) -> Callable[[int], bool]:
    def has_a_name(place: int) -> bool:
        texts = {row.at(place).text for row in table.rows} - {""}
        return any(part in names for text in texts for part in split(text))

    return has_a_name


def with_closures(table: Table, empty: Yard, start: Start) -> Yard:
    """Also the kinds that a snapshot lets stand on a track."""
    closures, lookup, tracks = read_spans(table, "closures", start), TrackLookup(empty.station), {}
    for row in table.rows:
        with table.noting(row.number):
            kinds = [own.strip() for own in row.text("for_kinds").split(";") if own.strip()]
            if (spans := closures.get(row.number, ())) or kinds:
                column = "closures" if spans else "for_kinds"
                [name] = lookup.several(column, row.text("track"), lookup.dead_end)
                tracks[name] = evolve(empty.station[name], closures=spans, for_kinds=kinds)
    table.raise_faults()
    return evolve(empty, tracks=[tracks.get(t.id, t) for t in empty.tracks]) if tracks else empty


def read_spans(table: Table, column: str, start: Start) -> dict[int, Spans]:
    """By row. In a file that is not ours, a column with no time in it is a note."""
    rows = [row for row in table.rows if row.cell(column).text]
    if rows and not (table.is_meant(column) or any(has_times(r.cell(column).text) for r in rows)):
        heading = shown(table.header.known[column].heading)
        table.warn_of_header(Phrase(f"in_day.not_{column}", heading=heading, column=column))
        return {}
    found = {}
    for row in rows:
        with table.noting(row.number):
            text = row.text(column)
            with naming(column):
                found[row.number] = spans_in(text, start)
    table.raise_faults()
    return found


def read_breaks(tables: Sequence[Table], start: Start) -> Spans:
    found = (own for table in tables for own in read_spans(table, "breaks", start).values())
    return tuple(span for spans in found for span in spans)


def kinds_of(operations: Iterable[Operation]) -> dict[str, str]:
    """Those that the operations take or yield, by their `look`."""
    return {look(kind): kind for own in operations for kind in (own.kind, own.yields) if kind}
