"""The switch list as rows and columns, for a spreadsheet of either kind."""

from collections.abc import Iterator, Mapping

from attrs import frozen

from planner.domain.working import Working
from planner.reports.switch_list.listing import SwitchList
from planner.reports.switch_list.outcome import Listed
from planner.reports.switch_list.safety import has_weights
from planner.reports.switch_list.visits import Notice

Row = tuple[str | float, ...]

_LISTED = {"place": 9, "cut": 18, "wagons": 11, "numbers": 42, "marks": 42}
_WHEN = {"number": 7, "time": 14}
_MOVE = {"action": 14, "order": 38, "tracks": 38, "metres": 13, "wagons": 11, "cuts": 30}
_MOVE |= {"parting": 34, "marks": 30}
_VISITS = _WHEN | {"track": 12, "action": 12, "wagons": 11, "ends": 44, "part": 22, "in_hand": 16}
_VISITS |= {"marks": 34}
_VISITS_AT_ENDS = _WHEN | {"track": 12, "end": 14} | _VISITS
_ORDERS = {"job": 34, "due": 14, "ready": 14, "late": 16}
_CLOSURES = {"closure": 44, "since": 14, "until": 14}
_MOVED = {"wagon": 18, "cut": 18, "wagons": 11, "origin": 16, "destination": 16}
_TRAINS = {"train": 12, "ready": 14} | _LISTED
_WEIGHTS = {"train": 12, "wagons": 11, "gross": 18, "metres": 13, "head": 22}
_SIDINGS = {"track": 14, "used": 14, "capacity": 16} | _LISTED


class ClockTime(str):
    """A time of ours, which a spreadsheet is welcome to read as one."""

    __slots__ = ()


class EventWord(str):
    """It stands for the action in the row of an event, which is no order to the crew."""

    __slots__ = ()


@frozen
class Table:
    """`widths` are in characters. A table of labels and texts has no `heading`."""

    name: str
    title: str
    heading: tuple[str, ...]
    widths: tuple[int, ...]
    rows: list[Row]


def tables(listing: SwitchList) -> Iterator[Table]:
    say = listing.say

    def table(name: str, title: str, columns: Mapping[str, int], rows: Iterator[Row]) -> Table:
        heading = tuple(say(f"column.{column}") for column in columns)
        return Table(say(name), title, heading, tuple(columns.values()), list(rows))

    is_released, title = _is_released(listing), say("list.title")
    notes = [note for note in listing.notes if not is_released or note != say("list.no_run_in")]
    totals: list[Row] = [*listing.totals, *(("", note) for note in (*notes, *listing.rules))]
    if not is_released:
        totals.append((title, listing.heading.text))
        title = f"{title}. {listing.heading.text}"
    if listing.is_short:
        columns = _VISITS if listing.replay.yard.station.is_tree else _VISITS_AT_ENDS
        columns = columns | _safety_columns(listing)
        yield table("sheet.visits", title, columns, _visits(listing))
    else:
        by_trips = listing.result.working is Working.TRIPS
        part = {"train": 10, "trip": 8} if by_trips else {"visit": 8}
        yield table("sheet.moves", title, _WHEN | part | _MOVE, _moves(listing))
    yield Table(say("sheet.totals"), say("list.totals"), (), (18, 110), totals)
    yield table("sheet.trains", listing.title("make_up"), _TRAINS, _trains(listing))
    if has_weights(listing.replay.yard) or listing.replay.yard.apart:
        sums = (
            (own.id, own.count, own.tonnes or "", own.metres, own.head) for own in listing.trains
        )
        yield table("sheet.weights", say("list.weights"), _WEIGHTS, sums)
    yield table("sheet.sidings", listing.title("left"), _SIDINGS, _sidings(listing))
    if listing.moved and not is_released:
        yield table("sheet.moved", say("list.moved"), _MOVED, _moved(listing))
    if (times := listing.timetable) and times.orders:
        orders = (
            (own.name, ClockTime(own.due), ClockTime(own.ready), round(own.late, 2))
            for own in times.orders
        )
        yield table("sheet.orders", say("timetable.orders"), _ORDERS, orders)
    if times and times.closures:
        closures = ((own.name, ClockTime(own.start), ClockTime(own.end)) for own in times.closures)
        yield table("sheet.closures", say("timetable.closures"), _CLOSURES, closures)


def _is_released(listing: SwitchList) -> bool:
    """Programs read these cells, so a yard that a release could read keeps that release's."""
    return listing.replay.yard.version < 3


def _safety_columns(listing: SwitchList) -> dict[str, int]:
    yard = listing.replay.yard
    return ({"tonnes": 14} if has_weights(yard) else {}) | ({"barriers": 44} if yard.apart else {})


def _number(listing: SwitchList, number: int, visit: int) -> str | int:
    return f"{tick}{number}" if (tick := listing.tick(visit)) else number


def _visits(listing: SwitchList) -> Iterator[Row]:
    no_end = () if listing.replay.yard.station.is_tree else ("",)
    more = _safety_columns(listing)
    weights = listing.replay.tonnes if "tonnes" in more else ()
    for line in listing.visits:
        if isinstance(line, Notice):
            rest = [""] * (3 + len(more))
            yield (
                "",
                ClockTime(line.time),
                line.track,
                *no_end,
                _word(listing, line),
                "",
                line.text,
                *rest,
            )
        else:
            when = (_number(listing, line.number, line.number), ClockTime(line.time))
            order: Row = (
                line.track,
                *([line.end] if line.end else []),
                line.action,
                line.wagons,
                line.ends,
            )
            marks = line.counted_marks if _is_released(listing) else line.marks
            weight = weights[line.number - 1] if weights else None
            cells = {"tonnes": "" if weight is None else weight, "barriers": line.barriers}
            yield (*when, *order, line.parting, line.in_hand, marks, *(cells[own] for own in more))


def _moves(listing: SwitchList) -> Iterator[Row]:
    for section in listing.sections:
        train = () if section.train is None else (section.train,)
        for part in section.parts:
            yield from (_among_moves(listing, own) for own in part.notices)
            for line in part.lines:
                yield (
                    *(_number(listing, line.number, line.visit), ClockTime(line.time)),
                    *train,
                    *(part.number, line.action),
                    *(f"{line.action} {line.order}", line.tracks, line.metres, line.wagons),
                    *(line.cuts, line.parting, line.marks),
                )
        yield from (_among_moves(listing, own) for own in section.ready if not train)


def _among_moves(listing: SwitchList, notice: Notice) -> Row:
    word = _word(listing, notice)
    return "", ClockTime(notice.time), "", word, notice.text, notice.track, *[""] * 5


def _word(listing: SwitchList, notice: Notice) -> str:
    return "" if notice.event is None else EventWord(listing.say("event.word"))


def _moved(listing: SwitchList) -> Iterator[Row]:
    for own in listing.moved:
        way = listing.say("list.from_hand") if own.origin is None else own.origin, own.track
        for number in own.numbers or [""]:
            yield number, own.cut, 1 if own.numbers else own.wagons, *way


def _trains(listing: SwitchList) -> Iterator[Row]:
    for train in listing.trains:
        yield from _listed((train.id, ClockTime(train.ready)), train.make_up)


def _sidings(listing: SwitchList) -> Iterator[Row]:
    for siding in listing.sidings:
        yield from _listed((siding.id, siding.used, siding.capacity), siding.cuts)


def _listed(head: Row, cuts: tuple[Listed, ...]) -> list[Row]:
    rows: list[Row] = [
        (*head, place, cut.cut, cut.wagons, cut.numbers, cut.marks)
        for place, cut in enumerate(cuts, start=1)
    ]
    return rows or [(*head, "", "", 0, "", "")]
