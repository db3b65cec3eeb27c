"""A yard as a workbook to edit, which reads back as the same job."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby

from attrs import asdict, astuple, evolve

from planner.domain.blocks import AnyOrder, Block, OfKind, named_cuts
from planner.domain.day import Becomes
from planner.domain.language import Language, Phrase, load_language
from planner.domain.separation import ENDS
from planner.domain.spans import Spans
from planner.domain.spelling import look, means_nothing
from planner.domain.stock import Cut
from planner.domain.time_of_day import minutes_after_midnight
from planner.domain.track import End, Track
from planner.domain.train import Train
from planner.domain.values import named, shown
from planner.domain.yard import Yard, require_yard
from planner.errors import InputError
from planner.formats.files import PathLike, write_file
from planner.formats.spreadsheet_text import guarded, unguarded
from planner.formats.suffixes import check_workbook_name
from planner.formats.tables import cell_values
from planner.formats.tables.columns import DAY_COLUMNS, SAFETY_SINCE, WAGONS
from planner.formats.tables.header import AS_MARK, claims, hinted, is_own_heading, misspelt
from planner.formats.tables.names import HELD, NOWHERE, TrackLookup, tidy, unused
from planner.formats.tables.reader import read_written
from planner.formats.tables.safety import would_be_read
from planner.formats.tables.sheet import Cell
from planner.formats.tables.shift import written_time
from planner.formats.tables.spans import written_spans
from planner.formats.tables.template import Book, Rows, Value
from planner.formats.tables.tracks_csv import roles, station_cells
from planner.formats.tables.trains import by_name

Line = dict[str, Value]

_MARK = "mark "


def write_tables(yard: Yard, path: PathLike, *, lang: str = "en") -> None:
    """Write a yard as an .xlsx workbook, with headings and notes in `lang`, "en" or "ru".

    `read_yard` gives the same job back. A cut whose id a cell cannot keep gets another; where any
    other name would change, such as a track called `-`, nothing is written.
    """
    require_yard(yard, "write_tables")
    check_workbook_name(path)
    content = _workbook(yard, say := load_language(lang))
    if fault := _fault_in_reading(yard, content, say):
        raise InputError(Phrase("unwritten.yard", cause=fault), str(path))
    write_file(path, content)


def check_track_name(name: str) -> str | None:
    """Why no workbook could hold a track of this name; None if one can."""
    lead, assembly = (own * 2 if look(own) == look(name) else own for own in ("in", "out"))
    with suppress(InputError):
        tracks = [
            Track(lead, 1),
            *(Track(own, 1, parent=lead, capacity=1) for own in (assembly, name)),
        ]
        yard = Yard(tracks, assembly, {name: [Cut("a", ["w"], deliver_to=[name])]})
        say = load_language("en")
        if not _fault_in_reading(yard, _workbook(yard, say), say):
            return None
    return Phrase("unwritten.name", name=shown(name))


def _workbook(yard: Yard, say: Language) -> bytes:
    # A yard that uses nothing new stays readable for the releases before.
    book = Book(say, SAFETY_SINCE if yard.version >= SAFETY_SINCE else SAFETY_SINCE - 1)
    rows = {
        "tracks": track_rows(yard, book),
        "wagons": wagon_rows(yard, book),
        "trains": train_rows(yard, book),
        "shift": shift_rows(yard, book),
        "apart": apart_rows(yard, book),
        "operations": operation_rows(yard, book),
    }
    return book.saved(rows, book.texts["snapshot_advice"], is_a_day=bool(yard.needs_a_day))


def _fault_in_reading(yard: Yard, content: bytes, say: Language) -> str | None:
    """Reading forgives much, and so changes odd names. Only a trial shows every such case."""
    try:
        read = dict(_job(read_written(content, say)))
    except InputError as error:
        return error.faults[0]
    changed = (label for label, facts in _job(yard) if read.get(label) != facts)
    return next((Phrase("unwritten.changed", label=label) for label in changed), None)


def _job(yard: Yard) -> Iterator[tuple[str, object]]:
    """All that a plan rests on, with each cut known by where it stands."""
    number = {cut: index for index, cut in enumerate(yard.cuts)}

    def block(own: Block) -> object:
        if isinstance(own, AnyOrder):
            return {number[cut] for cut in own.cuts}
        return own if isinstance(own, OfKind) else number[own]

    def cut(own: Cut) -> object:
        rules = [None if names is None else set(names) for names in (own.only_on, own.deliver_to)]
        numbers = tuple(map(tidy, own.numbers))
        kind = own.kind if yard.operations else yard.available.get(own.id)
        goods = set(own.classes), own.kilograms, own.stops
        return own.count, numbers, own.hundredths, rules, kind, _time(own.due), own.fixed, goods

    for index, track in enumerate(yard.tracks):
        # A closed siding takes nothing, whether or not it is reserved.
        reserved, opens = track.reserved and not track.closed, _time(track.opens)
        plain = evolve(track, length=track.metres, use=None, opens=opens, reserved=reserved)
        timed = evolve(plain, closures=()), _spans(track.closures)
        yield named("track", track.id), (index, timed, yard.station.is_siding(track.id))
    yield Phrase("unwritten.start"), yard.start and minutes_after_midnight(yard.start)
    yield Phrase("unwritten.handover"), _time(yard.handover)
    yield Phrase("unwritten.timing"), yard.timing and tuple(map(_time, astuple(yard.timing)))
    yield Phrase("unwritten.ends"), yard.ends
    yield Phrase("unwritten.slot"), yard.slot_metres
    yield Phrase("unwritten.rules"), (set(yard.apart), yard.max_tonnes)
    for name, cuts in yard.stock.items():
        yield Phrase("unwritten.wagons", name=shown(name)), list(map(cut, cuts))
    for index, train in enumerate(yard.trains):
        blocks, times = list(map(block, train.cuts)), (_time(train.due), _time(train.leaves))
        tracks = set(train.tracks), set(train.from_ or ())
        yield named("train", train.id), (index, tracks, blocks, times, train.head)
    yield Phrase("in_day.crew_breaks"), (_spans(yard.breaks), yard.whole_day)
    for arrival in yard.arrivals:
        times = _time(arrival.at), _time(arrival.minutes)
        yield named("arrival", arrival.id), (times, set(arrival.on), list(map(cut, arrival.cuts)))
    for own in yard.operations:
        untimed = evolve(own, minutes=0, minutes_each=0, due=None)
        yield (
            named("operation", own.id),
            (untimed, *map(_time, (own.minutes, own.minutes_each, own.due))),
        )
    start = yard.locomotive
    yield (
        Phrase("unwritten.locomotive"),
        (start.at, start.end, list(map(cut, start.holding)), yard.pull_limit),
    )


def _time(minutes: float | None) -> float | None:
    """A cell holds a clock time to a microsecond. The offset keeps round figures off the edge."""
    return None if minutes is None else round(minutes + 2e-5, 4)


def _spans(spans: Spans) -> list[object]:
    return [_time(time) for span in spans for time in span]


def track_rows(yard: Yard, book: Book) -> Rows:
    words, role, start = book.words, roles(yard.tracks, yard.assembly), yard.locomotive
    rows: dict[str, Line] = {
        track.id: {
            "track": track.id,
            "parent": _several(track.parents),
            "length": track.length,
            "capacity": track.capacity,
            "role": words[role[track.id]] if track.id in role else None,
            "opens": written_time(track.opens, yard.start, book.say),
            "run_in": track.run_in or None,
            "max_tonnes": track.max_tonnes,
            "closures": written_spans(track.closures, yard.start, book.say),
            **({"for_kinds": _several(track.for_kinds)} if track.for_kinds else {}),
        }
        for track in yard.tracks
    }
    once = station_cells(yard.ends, yard.slot_metres)
    rows[yard.station.entry.id] |= {"max_pull": yard.max_pull, **once}
    if start.at is not None or start.end is not None:
        rows[yard.start_track]["locomotive_here"] = words[start.end or "yes"]
    return list(rows.values())


def shift_rows(yard: Yard, book: Book) -> Rows:
    timing = asdict(yard.timing) if yard.timing else {}
    line: Line = {"name": yard.name, "start": yard.start, "handover": yard.handover or None}
    line["breaks"] = written_spans(yard.breaks, yard.start, book.say)
    if yard.whole_day:
        line["whole_day"] = book.words["yes"]
    return [line | timing | {"max_tonnes": yard.max_tonnes}]


def apart_rows(yard: Yard, book: Book) -> Rows:
    return [
        {
            "class": rule.class_,
            "from": "; ".join(book.words[own] if own in ENDS else own for own in rule.from_),
            "wagons": rule.wagons,
            "in": "; ".join(book.words[place] for place in rule.in_),
            "not_counting": _several(rule.not_counting),
        }
        for rule in yard.apart
    ]


def operation_rows(yard: Yard, book: Book) -> Rows:
    return [
        {
            "operation": own.id,
            "on": _several(own.on),
            "minutes": own.minutes,
            "minutes_each": own.minutes_each or None,
            "at_once": own.at_once,
            "kind": own.kind,
            "wagons": own.wagons,
            "becomes": new.kind,
            "becomes_class": book.words["no class"] if new.classes == () else _several(new.classes),
            "wagon_tonnes": new.wagon_tonnes,
            "due": written_time(own.due, yard.start, book.say),
        }
        for own in yard.operations
        for new in [own.becomes or Becomes()]
    ]


def _orders(yard: Yard) -> dict[str, int]:
    """An order does nothing for a train that stays, so it has one only to keep its place."""
    names = [train.id for train in yard.trains]
    leaving = [train for train in yard.trains if not train.tracks]
    if leaving and names[len(leaving) :] == by_name(t.id for t in yard.trains if t.tracks):
        names = names[: len(leaving)]
    elif all(train.due is None and train.leaves is None for train in leaving):
        names = []
    return {name: order for order, name in enumerate(names, start=1)}


def train_rows(yard: Yard, book: Book) -> Rows:
    rows: list[Line] = []
    orders = _orders(yard)
    for train in yard.trains:
        own: list[Line] = [
            {"train": train.id, "kind": block.kind, "wagons": block.wagons, "block": number}
            for number, blocks in _numbered(train)
            for block in blocks
            if isinstance(block, OfKind)
        ] or [{"train": train.id}]
        own[0] |= {
            "order": orders.get(train.id),
            "stays_on": _several(train.tracks),
            "due": written_time(train.due, yard.start, book.say),
            "leaves": written_time(train.leaves, yard.start, book.say),
            "head": book.words[train.head] if train.head else None,
            "leaves_from": _several(train.from_),
        }
        rows += own
    return rows


def wagon_rows(yard: Yard, book: Book) -> Rows:
    """Gives the book a column for each of the user's marks."""
    in_trains = dict(pair for train in yard.trains for pair in _in_train(yard, train))
    names, nowhere = _cut_names(yard.cuts), NOWHERE[book.language][0]
    standing = [(track.id, yard.stock.get(track.id, ())) for track in yard.station.dead_ends]
    lookup, held = TrackLookup(yard.station), HELD[book.language][0]
    standing.append((held if lookup.is_held(held) else lookup.held, yard.locomotive.holding))
    places: list[tuple[Line, tuple[Cut, ...]]] = [({"track": at}, own) for at, own in standing]
    for arrival in yard.arrivals:
        coming: Line = {
            "track": _several(arrival.on),
            "arrives": written_time(arrival.at, yard.start, book.say),
            "arrives_in": arrival.id,
            "inspection": arrival.minutes or None,
        }
        places.append((coming, arrival.cuts))
    mark_columns = _add_mark_columns(yard, book)
    rows: list[Line] = []
    for where, cuts in places:
        position = 1
        # The positions in a string count from the locomotive.
        is_backwards = cuts is yard.locomotive.holding and yard.start_end is End.FAR
        for cut in cuts:
            whole: Line = {
                **where,
                "stops": _several(cut.stops),
                "cut": names[cut.id],
                "kind": cut.kind,
                "only_on": nowhere if cut.only_on == () else _several(cut.only_on),
                "deliver_to": _several(cut.deliver_to),
                "due": written_time(cut.due, yard.start, book.say),
                "fixed": book.words["yes"] if cut.fixed else None,
                "class": _several(cut.classes),
            }
            train, block, place = in_trains.get(cut.id, (None, None, None))
            for line in [*_lines(cut, names[cut.id], place)][:: -1 if is_backwards else 1]:
                marks = cut.marks.get(str(line["wagon"]), {})
                line |= {mark_columns[label]: _kept(text) for label, text in marks.items()}
                rows.append(whole | {"position": position, "train": train, "block": block} | line)
                position += 1 if cut.numbers else cut.count
    return rows


def _lines(cut: Cut, name: str, place: int | None) -> Iterator[Line]:
    """From near to far. `place` is that of its wagon nearest the far end."""
    if not cut.numbers:
        whole: Line = {"unnumbered": cut.count, "slots": cut.slots, "tonnes": cut.tonnes}
        yield {"wagon": name, "cut": None, "place": place, **whole}
    each, extra = divmod(cut.hundredths, cut.count)
    weight, heavier = divmod(cut.kilograms, cut.count)
    for index, number in enumerate(cut.numbers):
        yield {
            "wagon": number,
            "place": place and place + cut.count - 1 - index,
            "slots": None if cut.slots is None else (each + (index < extra)) / 100,
            "tonnes": None if cut.tonnes is None else (weight + (index < heavier)) / 1000,
        }


def _numbered(train: Train) -> list[tuple[int, list[Block]]]:
    """Named cuts in a row make one block of the table."""
    groups: list[list[Block]] = []
    for is_fixed, blocks in groupby(train.cuts, lambda block: isinstance(block, str)):
        run = list(blocks)
        groups += [run] if is_fixed else [[block] for block in run]
    return list(enumerate(groups, start=1))


def _in_train(yard: Yard, train: Train) -> Iterator[tuple[str, tuple[str, int | None, int | None]]]:
    """Each cut that it names, with the train, the block and the first place."""
    groups, place = _numbered(train), 1
    for number, blocks in groups:
        for block in blocks:
            place += block.wagons if isinstance(block, OfKind) else 0
            for cut in named_cuts(block):
                own_place = place if isinstance(block, str) else None
                yield cut, (train.id, number if groups[1:] else None, own_place)
                place += yard.cuts[cut].count


def _cut_names(ids: Iterable[str]) -> dict[str, str]:
    """Its id, unless that would be read as another cut's, or as no name."""
    names, taken = {}, set[str]()
    for cut in sorted(ids, key=lambda cut: not _survives(cut)):
        names[cut] = unused(cut if _survives(cut) else "cut", taken)
    return names


def _survives(name: str) -> bool:
    try:
        cell_values.check_sound(Cell(name))
        return not means_nothing(name) and cell_values.identifier(unguarded(tidy(name))) == name
    except InputError:
        return False


def _add_mark_columns(yard: Yard, book: Book) -> dict[str, str]:
    """The column of each label. Kinds that no train asked for go back where they came from."""
    columns = book.columns["wagons"]
    del columns["cargo"]
    cuts = yard.cuts.values()
    labels = dict.fromkeys(label for cut in cuts for own in cut.marks.values() for label in own)
    found: dict[str, str] = {}
    known = [column for column in WAGONS.columns if not column.on_demand]
    for label in labels:
        claimed = [claim.column for claim in claims(WAGONS, [label])]
        is_spare = claimed == ["kind"] and not yard.has_events and _are_spare_kinds(yard, label)
        if is_spare and "kind" not in found.values():
            found[label], columns["kind"] = "kind", (label, columns["kind"][1])
            continue
        is_doubtful = claimed or misspelt(label, known) or hinted(label, known)
        is_of_a_day = any(is_own_heading(label, own) for own in DAY_COLUMNS)
        is_of_goods = book.version >= SAFETY_SINCE and would_be_read(label)
        found[label] = _MARK + label
        columns[found[label]] = (
            AS_MARK * any((is_doubtful, is_of_goods, is_of_a_day, label.startswith(AS_MARK)))
            + label,
            "",
        )
    return found


def _are_spare_kinds(yard: Yard, label: str) -> bool:
    blocks = (block for train in yard.trains for block in train.cuts)
    asked = {look(block.kind) for block in blocks if isinstance(block, OfKind)}
    return not any(
        cut.kind or look(own[label]) in asked
        for cut in yard.cuts.values()
        for own in cut.marks.values()
        if label in own
    )


def _kept(text: str) -> str:
    """Reading takes an apostrophe off where it might be a guard, so such text gets one more."""
    return text if unguarded(text) == text else guarded(text)


def _several(tracks: tuple[str, ...] | None) -> str | None:
    return "; ".join(tracks) if tracks else None
