"""The switch list as plain text."""

from collections.abc import Iterable, Iterator, Sequence

from planner.domain.language import Language, printable
from planner.reports.plain_text import WIDTH, fact_lines, hanging, layout
from planner.reports.switch_list.detailed import Line, Section
from planner.reports.switch_list.listing import TICK, SwitchList
from planner.reports.switch_list.notices import Kind
from planner.reports.switch_list.outcome import Listed, Wagon
from planner.reports.switch_list.timetable import Timetable
from planner.reports.switch_list.visits import Notice, VisitLine

_VISIT_COLUMNS = ("number", "time", "track", "order", "part", "in_hand")
_SIGNS = {Kind.READY: ">>> ", Kind.LATE: "!!! ", Kind.WAIT: "... ", Kind.RUN_ROUND: "<-> "}
_SIGNS |= {Kind.WARNING: "!!! ", Kind.EVENT: "*** "}


def as_text(listing: SwitchList) -> bytes:
    return "".join(f"{line}\n" for line in _lines(listing)).encode()


def visit_table(lines: Sequence[VisitLine | Notice], say: Language, done: int = 0) -> Iterator[str]:
    heading = [say(f"column.{name}") for name in _VISIT_COLUMNS]
    visits = [line for line in lines if isinstance(line, VisitLine)]
    is_weighed = any(visit.tonnes for visit in visits)
    heading += [say("column.weight")] * is_weighed
    action_width = max((len(visit.action) for visit in visits), default=0)

    def cells(visit: VisitLine) -> list[str]:
        order = f"{visit.action:<{action_width}} {visit.run}"
        number = f"{TICK * (visit.number <= done)}{visit.number}"
        own = (number, visit.time, visit.place, order, visit.parting, visit.in_hand)
        return [printable(str(cell)) for cell in own] + [visit.tonnes] * is_weighed

    row = layout([heading, *map(cells, visits)], "><<<<>" + ">" * is_weighed, widest=52).format
    if visits:
        yield row(*heading)
    for line in lines:
        if isinstance(line, Notice):
            yield from hanging(_SIGNS[line.kind], line.line)
            continue
        yield row(*cells(line))
        if line.remarks:
            yield from hanging(" " * 12, printable(line.remarks))


def rule_lines(rules: Iterable[str]) -> Iterator[str]:
    return (line for rule in rules for line in hanging("", rule))


def order_table(timetable: Timetable, say: Language) -> Iterator[str]:
    rows = [(own.name, own.due, own.ready, own.verdict) for own in timetable.orders]
    rows = [(say("column.job"), say("column.due"), say("column.ready"), ""), *rows] if rows else []
    columns = layout(rows, "<<<<", widest=52) if rows else ""
    return (columns.format(*row).rstrip() for row in rows)


def _lines(listing: SwitchList) -> Iterator[str]:
    say = listing.say
    yield from (say("list.title"), "=" * len(say("list.title")))
    for note in (listing.heading.text, *listing.notes):
        yield from hanging("", note)
    if listing.rules:
        yield from ("", *rule_lines(listing.rules))
    if (times := listing.timetable) and times.orders:
        yield from ("", *order_table(times, say))
    if times and times.closures:
        yield ""
        yield from (f"{own.name}: {own.start} – {own.end}" for own in times.closures)
    if listing.visits:
        yield from ("", *visit_table(listing.visits, say, listing.done))
    for section in listing.sections:
        yield from _section(section, listing)
    yield from _heading(say("list.totals"))
    yield from fact_lines(listing.totals)
    yield from _heading(listing.title("make_up"))
    for train in listing.trains:
        yield train.heading
        yield from _wagons(train.wagons) if listing.is_short else _cuts(train.make_up, say)
    yield from _heading(listing.title("left"))
    for siding in listing.sidings:
        if listing.is_short:
            yield from hanging(f"{siding.heading}; ", siding.run)
        else:
            yield siding.heading
            yield from _cuts(siding.cuts, say) if siding.cuts else [f"       {siding.run}"]
    if listing.moved:
        yield from _heading(say("list.moved"))
        for way, numbers in listing.moved_lines:
            yield from hanging(printable(f"{way}: "), printable(numbers))


def _heading(text: str) -> tuple[str, ...]:
    return "", text, "-" * len(text)


def _section(section: Section, listing: SwitchList) -> Iterator[str]:
    yield from _heading(section.heading)
    for part in section.parts:
        yield part.heading
        for notice in part.notices:
            yield from hanging(f"{'':>5}  {notice.time}  ", notice.text)
        for line in part.lines:
            yield from _move(line, listing.tick(line.visit), listing.say)
        yield ""
    for notice in section.ready:
        yield notice.text if notice.event is None else f"{_SIGNS[notice.kind]}{notice.line}"


def _move(line: Line, tick: str, say: Language) -> Iterator[str]:
    head = f"{tick + str(line.number):>5}  {line.time}  "
    yield from hanging(head, f"{line.action} {line.order}")
    metres = say.count("distance", line.metres, "amount")
    details = {
        "tracks": f"{line.tracks} ({metres})" if line.runs else "",
        "cuts": line.cuts if line.couples else "",
        "parting": line.parting,
        "marks": line.marks if line.couples or line.runs else "",
    }
    for column, text in details.items():
        if text:
            yield from hanging(f"{'':{len(head)}}  {say(f'column.{column}')}: ", printable(text))


def _wagons(wagons: Iterable[Wagon]) -> Iterator[str]:
    """As many on a line as fit."""
    line = ""
    for wagon in wagons:
        entry = printable(f"{wagon.place}) {wagon.name}" + f" ({wagon.note})" * bool(wagon.note))
        if line and len(line) + len(entry) + 2 > WIDTH:
            yield line
            line = ""
        line = f"{line or '  '}  {entry}"
    if line:
        yield line


def _cuts(cuts: Iterable[Listed], say: Language) -> Iterator[str]:
    for place, cut in enumerate(cuts, start=1):
        parts = (f"{cut.cut}, {say.count('wagons', cut.wagons)}", cut.numbers)
        yield from hanging(f"{place:>5}  ", printable(": ".join(filter(None, parts))))
        if cut.marks:
            yield from hanging(" " * 9, printable(cut.marks))
