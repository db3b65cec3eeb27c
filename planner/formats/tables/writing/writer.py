"""A yard as a workbook to edit, which reads back as the same job."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import astuple, evolve

from planner.domain.blocks import AnyOrder, Block, OfKind
from planner.domain.language import Phrase, load_language
from planner.domain.stock import Cut
from planner.domain.time_of_day import minutes_after_midnight
from planner.domain.values import named, shown
from planner.domain.yard import Yard, require_yard
from planner.errors import InputError
from planner.formats.files import PathLike, write_file
from planner.formats.suffixes import check_workbook_name
from planner.formats.tables.names import tidy
from planner.formats.tables.notes import quietly
from planner.formats.tables.reader import read_tables
from planner.formats.tables.writing.book import Book
from planner.formats.tables.writing.yard_rows import shift_rows, track_rows, train_rows, wagon_rows


def write_tables(yard: Yard, path: PathLike, *, lang: str = "en") -> None:
    """Write a yard as an .xlsx workbook, with headings and notes in `lang`, "en" or "ru".

    `read_yard` gives the same job back. A cut whose id a cell cannot keep gets another; where any
    other name would change, such as a track called `-`, nothing is written.
    """
    require_yard(yard, "write_tables")
    check_workbook_name(path)
    book = Book(load_language(lang))
    rows = {
        "tracks": track_rows(yard, book),
        "wagons": wagon_rows(yard, book),
        "trains": train_rows(yard, book),
        "shift": shift_rows(yard),
    }
    content = book.saved(rows, book.texts["snapshot_advice"])
    if fault := _fault_in_reading(yard, content, lang):
        raise InputError(Phrase("unwritten.yard", cause=fault), str(path))
    write_file(path, content)


def _fault_in_reading(yard: Yard, content: bytes, lang: str) -> str | None:
    """Reading forgives much, and so changes odd names. Only a trial shows every such case."""
    with TemporaryDirectory() as folder, quietly():
        (draft := Path(folder, "draft.xlsx")).write_bytes(content)
        try:
            read = dict(_job(read_tables(draft, lang=lang)))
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
        kind = yard.available.get(own.id)
        return own.count, numbers, own.hundredths, rules, kind, _time(own.due), own.fixed

    for index, track in enumerate(yard.tracks):
        # A closed siding takes nothing, whether or not it is reserved.
        reserved, opens = track.reserved and not track.closed, _time(track.opens)
        plain = evolve(track, length=track.metres, use=None, opens=opens, reserved=reserved)
        yield named("track", track.id), (index, plain, yard.station.is_siding(track.id))
    yield Phrase("unwritten.start"), yard.start and minutes_after_midnight(yard.start)
    yield Phrase("unwritten.handover"), _time(yard.handover)
    yield Phrase("unwritten.timing"), yard.timing and tuple(map(_time, astuple(yard.timing)))
    yield Phrase("unwritten.ends"), yard.ends
    yield Phrase("unwritten.slot"), yard.slot_metres
    for name, cuts in yard.stock.items():
        yield Phrase("unwritten.wagons", name=shown(name)), list(map(cut, cuts))
    for index, train in enumerate(yard.trains):
        blocks, times = list(map(block, train.cuts)), (_time(train.due), _time(train.leaves))
        yield named("train", train.id), (index, set(train.tracks), blocks, times)
    start = yard.locomotive
    yield (
        Phrase("unwritten.locomotive"),
        (start.at, start.end, list(map(cut, start.holding)), yard.pull_limit),
    )


def _time(minutes: float | None) -> float | None:
    """A cell holds a clock time to a microsecond. The offset keeps round figures off the edge."""
    return None if minutes is None else round(minutes + 2e-5, 4)
