"""From the tables to a yard."""

import datetime
from collections.abc import Iterable
from itertools import pairwise

from attrs import evolve, field, frozen

from planner.domain import values
from planner.domain.blocks import Block
from planner.domain.day import Arrival, Operation
from planner.domain.language import Language, Phrase, load_language
from planner.domain.reach import longest_string
from planner.domain.track import End
from planner.domain.train import Train
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.capacities import Room, stated_metres, with_exact_fit, with_room
from planner.formats.tables.choices import ColumnMap, Where, check_found, mapped_kinds
from planner.formats.tables.columns import KINDS
from planner.formats.tables.cuts import (
    Lineups,
    derive_cuts,
    on_their_tracks,
)
from planner.formats.tables.day import read_arrivals, read_breaks, with_closures
from planner.formats.tables.every_fault import with_every_fault
from planner.formats.tables.faults import as_table_error, quietly, tell
from planner.formats.tables.goods import Rules
from planner.formats.tables.make_up import blocks_of, fixed_runs, make_ups
from planner.formats.tables.names import TrackLookup
from planner.formats.tables.operations import Operations
from planner.formats.tables.orders import read_orders, warn_of_wagons_turned_out
from planner.formats.tables.register import complete, find_parks, tracks_table
from planner.formats.tables.safety import (
    read_apart,
    read_heads,
    warn_of_classes,
    with_track_limits,
)
from planner.formats.tables.sheet import Sheet
from planner.formats.tables.shift import Settings, Start, read_settings
from planner.formats.tables.sources import (
    Chosen,
    OpenTables,
    Source,
    Tables,
    choose,
    open_sheet,
    pick,
    read_sheets,
)
from planner.formats.tables.station import emptied, end_name, read_empty_yard, with_track_times
from planner.formats.tables.summary import tell_job
from planner.formats.tables.table import Table
from planner.formats.tables.trains import (
    TrainSheet,
    order_trains,
)
from planner.formats.tables.units import CLEARANCE, WAGON_LENGTH, Scale
from planner.formats.tables.unread import warn_of_times
from planner.formats.tables.wagons import Wagon, warn_of_mixed_units

_TELLING_COUPLINGS = 3


@frozen
class Options:
    """Those of `read_tables` that say what the cells mean."""

    scale: Scale = field(factory=Scale)
    assembly: str | None = None
    max_pull: float | None = field(default=None, converter=values.plain_number)
    train_order: tuple[str, ...] = field(default=(), converter=values.plain_tuple)
    reverse_position: bool = False
    reverse_place: bool = False
    put_back: bool = False
    start_time: str | datetime.time | None = None
    run_in: bool = False

    def __attrs_post_init__(self) -> None:
        faults = {
            "assembly": values.optional(values.check_text)(self.assembly),
            "max_pull": values.optional(values.check_slots)(self.max_pull),
            "train_order": values.check_texts(self.train_order),
        }
        if any(faults.values()):
            raise InputError(
                Phrase("located.option", name=name, cause=fault)
                for name, fault in faults.items()
                if fault
            )


def read_tables(
    tracks: Source,
    wagons: Source | None = None,
    trains: Source | None = None,
    *,
    shift: Source | None = None,
    apart: Source | None = None,
    operations: Source | None = None,
    assembly: str | None = None,
    max_pull: float | None = None,
    wagon_length: float = WAGON_LENGTH,
    clearance: float = CLEARANCE,
    reverse_position: bool = False,
    reverse_place: bool = False,
    train_order: Iterable[str] = (),
    put_back: bool = False,
    start_time: str | datetime.time | None = None,
    run_in: bool = False,
    encoding: str | None = None,
    columns: ColumnMap | None = None,
    where: Where | None = None,
    lang: str = "en",
) -> Yard:
    """A yard from tables of tracks, of wagons and perhaps of trains, or from one workbook of them.

    A table is a CSV or TSV file, a workbook or a pandas DataFrame. Position 1 is at the near end,
    and place 1 at the far end of the assembly track, unless reversed. `train_order` names the
    trains to build first. With `put_back`, wagons that stay must end on the siding where they
    stand. `encoding` is for text files that are not in Unicode. `columns` gives a
    column its heading, its number from 1, or None to leave it unread: `{"position": "Ordnung",
    "wagons.length": 7}`. `where` takes only some rows: `{"station": "North"}`.

    `shift` is the table of the station's name, start and timing, if no workbook has it. Clock
    times count from `start_time`, or else from that start. With `run_in`, a siding that states
    none has half its length. `apart` is a table of separation rules, besides any in a workbook,
    and `operations` likewise one of operations.

    Warnings, and notes on how the tables were read, go to the logger
    `planner`, which by default prints them on standard error. They are in `lang`, "en" or "ru",
    as are errors. Each of an error's `faults`, and the `fault` of a warning's record, is a
    `TableFault`, which has its sheet, rows and column.
    """
    say = load_language(lang)
    with as_table_error(say):
        options = Options(
            Scale(wagon_length, clearance),
            assembly=assembly,
            max_pull=max_pull,
            train_order=train_order,
            reverse_position=reverse_position,
            reverse_place=reverse_place,
            put_back=put_back,
            start_time=start_time,
            run_in=run_in,
        )
        columns, where = {} if columns is None else columns, {} if where is None else where
        chosen = choose(tracks, wagons, trains, shift, columns, encoding, say, apart, operations)
        return read_job(Tables(chosen, columns, where, say), options)


def read_tracks(
    tracks: Source,
    *,
    assembly: str | None = None,
    wagon_length: float = WAGON_LENGTH,
    clearance: float = CLEARANCE,
    encoding: str | None = None,
    columns: ColumnMap | None = None,
    lang: str = "en",
) -> Yard:
    """A yard with no wagons, to check or to `draw`. The arguments are those of `read_tables`.

    If no track is named as the assembly track, the first siding stands in for it.
    """
    say, columns = load_language(lang), {} if columns is None else columns
    with as_table_error(say):
        options = Options(Scale(wagon_length, clearance), assembly)
        sheet = open_sheet(tracks, mapped_kinds(columns)[0], encoding, say)[0]
        return read_station(sheet, columns, options, say)


def read_station(sheet: Sheet, columns: ColumnMap, options: Options, say: Language) -> Yard:
    table = tracks_table(sheet, mapped_kinds(columns)[0], say)
    check_found(columns, [table])
    complete(table, None, options.assembly, options.scale)
    return read_empty_yard(table, options.assembly, None, options.scale, needs_assembly=False)[0]


def read_written(content: bytes, say: Language) -> Yard:
    """A workbook that the planner has just made. The user is told nothing of it."""
    with quietly(), as_table_error(say):
        tracks, wagons, *others = pick(read_sheets(content, "", KINDS, None, say), KINDS, "", say)
        return read_job(Tables(Chosen(tracks, wagons, others=others), {}, {}, say), Options())


def read_job(tables: Tables, options: Options) -> Yard:
    return with_every_fault(tables, lambda own: _read_job(OpenTables(own), options))


def _read_job(tables: OpenTables, options: Options) -> Yard:
    tracks, table, say = tables.tracks, tables.wagons, tables.wagons.say
    settings = read_settings(tables.shift, say)
    if isinstance(tracks, Yard) and not tables.shift:
        settings = Settings.of(tracks)
    start = settings.start.moved_to(options.start_time)
    if isinstance(tracks, Yard):
        empty, scale = emptied(tracks, start, options.run_in, say), Scale(tracks.slot_metres)
        stated: Iterable[Room] = ()
        find_parks(table, TrackLookup(empty.station).names)
    else:
        complete(tracks, table, options.assembly, options.scale)
        empty, scale = read_empty_yard(tracks, options.assembly, options.max_pull, options.scale)
        empty = with_track_times(tracks, empty, start, scale, options.run_in)
        empty = with_closures(tracks, with_track_limits(tracks, empty), start)
        stated = stated_metres(tracks, empty, scale, options.max_pull)
        warn_of_mixed_units(table, tracks)
    max_tonnes = min(filter(None, (empty.max_tonnes, settings.max_tonnes)), default=None)
    limits = filter(None, (max_tonnes, *(track.max_tonnes for track in empty.tracks)))
    rules = Rules(read_apart(tables.apart, empty.apart), min(limits, default=None))
    lookup = TrackLookup(empty.station)
    stated_operations = Operations(lookup, empty.operations)
    operations = _read_operations(tables, stated_operations, start, rules)
    arrivals = read_arrivals(table, lookup, start, is_a_day=bool(operations))
    listing, sheet = read_orders(
        tables,
        lookup,
        scale,
        start,
        rules,
        operations,
        put_back=options.put_back,
        reverse_position=options.reverse_position,
    )
    stated_operations.check_kinds(wagon.kind for wagon in listing)
    empty = with_exact_fit(empty, stated, listing, scale, say)
    station = empty.station
    lineups = on_their_tracks(table, listing, options.reverse_position)
    in_turn = [*(track.id for track in station.dead_ends), lookup.held, *arrivals]
    standing = {track: lineups[track] for track in in_turn if track in lineups}
    # A string is listed from the locomotive outwards, but the wagons of a cut from near to far.
    outwards = -1 if empty.start_end is End.FAR else 1
    if lookup.held in standing:
        standing[lookup.held] = standing[lookup.held][::outwards]
    parts = make_ups(table, listing, sheet, options.reverse_place)
    fixed = [run for own in parts.values() for run in fixed_runs(own)]
    _tell_directions(empty, options, say)
    _warn_if_backwards(table, standing, fixed)
    order = order_trains(table, listing, sheet, options.train_order)
    used = {wagon.track for run in fixed for wagon in run} - {lookup.held, *arrivals}
    used.update(*(own.on for own in arrivals.values()), *sheet.leaves_from.values())
    used |= {station.assembly, *(name for own in sheet.stays_on.values() for name in own)}
    longest = longest_string(station, empty.slot_metres, used) if fixed else None
    stock, cut_of = derive_cuts(table, standing, fixed, empty.pull_limit, longest, rules)
    heads = read_heads(sheet, empty.ends)
    locomotive = evolve(
        empty.locomotive, holding=stock.pop(lookup.held, [])[::outwards], end=empty.start_end
    )
    breaks = read_breaks(settings.with_breaks, start) or empty.breaks
    with table.refusing():
        coming = [
            Arrival(own.id, own.at, own.on, stock.pop(key, ()), minutes=own.minutes or 0)
            for key, own in arrivals.items()
        ]
        yard = evolve(
            empty,
            tracks=with_room(table, station, standing),
            stock=stock,
            trains=[
                _train(name, blocks_of(parts[name], cut_of), sheet, heads.get(name))
                for name in order
            ],
            locomotive=locomotive,
            name=settings.name,
            start=start.text,
            timing=settings.timing,
            handover=settings.handover,
            max_tonnes=max_tonnes,
            apart=rules.apart,
            arrivals=coming,
            operations=operations,
            breaks=breaks,
            whole_day=settings.whole_day,
        )
    for own in (tracks, table, sheet.table):
        if isinstance(own, Table):
            warn_of_times(own)
    warn_of_wagons_turned_out(yard, sheet)
    warn_of_classes(yard, say)
    tell_job(yard, say)
    return yard


def _read_operations(
    tables: OpenTables, operations: Operations, start: Start, rules: Rules
) -> list[Operation]:
    for table in tables.operations:
        operations.read_table(table, start, rules.apart)
    if isinstance(tables.tracks, Table):
        operations.read_tracks(tables.tracks)
    return operations.all()


def _tell_directions(yard: Yard, options: Options, say: Language) -> None:
    key, near, far = "read.directions", say("read.exit"), say("read.buffer_stop")
    if not yard.station.is_tree:
        key, (near, far) = "read.directions_by_end", (say.of(end_name(e, yard.ends)) for e in End)
    position = far if options.reverse_position else near
    tell(say(key, position=position, place=near if options.reverse_place else far))


def _warn_if_backwards(table: Table, standing: Lineups, fixed: list[list[Wagon]]) -> None:
    """A list read from the wrong end is valid, but has every group of wagons turned round."""
    coupled = {(a.row, b.row) for wagons in standing.values() for a, b in pairwise(wagons)}
    wanted = [(a.row, b.row) for wagons in fixed for a, b in pairwise(wagons)]
    backwards = sum(pair in coupled for pair in wanted)
    if backwards >= _TELLING_COUPLINGS and not any(pair[::-1] in coupled for pair in wanted):
        table.warn([(Phrase("in_wagons.backwards"), None)])


def _train(name: str, blocks: Iterable[Block], sheet: TrainSheet, head: End | None) -> Train:
    tracks = sheet.stays_on.get(name)
    # A time of leaving that has passed holds nothing up.
    leaves = sheet.leaves[name] if sheet.leaves.get(name, -1) >= 0 else None
    track = tracks[0] if tracks and not tracks[1:] else tracks
    due, from_ = sheet.due.get(name), sheet.leaves_from.get(name)
    return Train(name, list(blocks), track=track, due=due, leaves=leaves, head=head, from_=from_)
