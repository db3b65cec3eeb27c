"""Reads uploaded files as the user has chosen so far, and keeps all that the readers say."""

import hashlib
import logging
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

from attrs import evolve, field, frozen

import planner
from planner.app.edits.day import Timetabled
from planner.app.edits.typed import sidings
from planner.app.facts import Facts, after, station_of
from planner.app.index import Index
from planner.app.notes import collecting
from planner.app.opening.arriving import headed, on_one_track, with_listed_trains
from planner.app.opening.beginning import begun
from planner.app.opening.exports import recalled
from planner.app.opening.new_tracks import unknown_tracks, with_sidings
from planner.app.opening.sheets import UploadedSheet, sheets_of
from planner.app.opening.upload import Choices, Upload
from planner.app.shift import Shift
from planner.domain.language import Language, Phrase
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.osm import LikelyStation, find_stations
from planner.formats.tables.columns import TRACKS
from planner.formats.tables.faults import as_table_error, warn
from planner.formats.tables.header import heading_texts
from planner.formats.tables.names import TrackLookup
from planner.formats.tables.reader import Options, read_job, read_station
from planner.formats.tables.register import register_of, wagons_by_track
from planner.formats.tables.shift import Start
from planner.formats.tables.sources import Chosen, Tables

_SETTINGS = "name", "timing", "handover", "max_tonnes", "apart", "operations"


class Trial:
    """`present` is the shift that is open. A wagon list that comes alone stands on its tracks.

    There is a `shift` if there is no `error`. `sidings` are the choices for the assembly track.
    `may_be_fan` if the files do not say how the tracks join. `fan` is then the table made for them.
    `new_tracks` are those that a wagon list names and the open station lacks.
    """

    def __init__(
        self,
        uploads: Sequence[Upload],
        choices: Choices,
        index: Index,
        present: Facts | None,
        say: Language,
    ) -> None:
        tables = [upload for upload in uploads if upload.holds == "tables"]
        self.uploads, self.reading = uploads, choices.reading or recalled(tables, index, say)
        self._choices, self._present, self._say = choices, present, say
        self.shift: Shift | None = None
        self.error: InputError | None = None
        self.sheets: list[UploadedSheet] = []
        self.stations: list[LikelyStation] = []
        self.station: int | None = None
        self.sidings: list[str] = []
        self.new_tracks: list[str] = []
        self.start: str | None = None
        self.keeps_tracks = self.keeps_closures = self.changes_settings = self.may_be_fan = False
        self.fan: UploadedSheet | None = None
        self._own_station: Yard | None = None
        self._clock = datetime.now()
        self.records: list[logging.LogRecord]
        with collecting() as self.records:
            try:
                if choices.arrival and present:
                    self.shift = self._with_arrival(present, choices.arrival)
                else:
                    self.shift = self._shift(self._read())
            except InputError as error:
                self.error = error

    def _shift(self, yard: Yard) -> Shift:
        yard, near = evolve(yard, start=yard.start or f"{self._clock:%H:%M}"), self._clock
        typed = Start().moved_to(self._choices.start or None)
        if typed.dates:
            near = after(datetime.combine(typed.dates[0], time()), typed.minutes or Fraction())
        elif self._present and typed.minutes is not None and self.keeps_closures:
            is_recent = abs(self._present.time - near) <= timedelta(hours=12)
            near = self._present.time if is_recent else near
        station, old = self._own_station or yard, self._present
        if not self.keeps_tracks and station is not yard:
            tracks = [evolve(t, capacity=station.station[t.id].capacity) for t in yard.tracks]
            station = evolve(station_of(yard), tracks=tracks, max_pull=station.max_pull)
        shift = Shift(begun(yard, station, old, near, keeps_closures=self.keeps_closures))
        _ = shift.present
        return shift

    def _with_arrival(self, facts: Facts, given: Timetabled) -> Shift:
        tables = [upload for upload in self.uploads if upload.holds == "tables"]
        found = sheets_of(tables, self._choices, self.reading, self._say)
        self.sheets = [headed(own) if own.table == "wagons" else own for own in found]
        if (wagons := next((own for own in self.sheets if own.table == "wagons"), None)) is None:
            raise InputError(Phrase("app.open.no_table"))
        self.keeps_tracks, self._clock = True, facts.time
        sheets = {"wagons": on_one_track(wagons, sidings(given.on, "receive_on", facts)[0])}
        yard = self._read_job(sheets, facts.station)
        self.start = None
        shift = Shift(with_listed_trains(facts, yard, given))
        _ = shift.present
        return shift

    def _read(self) -> Yard:
        maps, yards, tables = (
            [upload for upload in self.uploads if upload.holds == content]
            for content in ("map", "yard", "tables")
        )
        if maps[1:] or (yards and self.uploads[1:]):
            raise InputError(Phrase("app.open.too_many"))
        if yards:
            return planner.read_yard(yards[0].path)
        self.sheets = list(sheets_of(tables, self._choices, self.reading, self._say))
        sheets = {sheet.table: sheet for sheet in self.sheets if sheet.kind}
        if maps:
            station = self._of_map(maps[0].path)
            sheets.pop("tracks", None)
            self._own_station = station
            return self._read_job(sheets, station) if "wagons" in sheets else station
        if not sheets.keys() & {"tracks", "wagons"}:
            raise InputError(Phrase("app.open.no_table"))
        self.may_be_fan = "tracks" not in sheets or not sheets["tracks"].gives_layout
        if self.may_be_fan and self._choices.fan:
            sheets["tracks"] = self.fan = self._as_fan(sheets)
        if "tracks" in sheets:
            return self._of_tables(sheets)
        if self._present is None:
            raise InputError(Phrase("app.open.no_tracks"))
        return self._on_own_tracks(sheets, self._present)

    def _on_own_tracks(self, sheets: dict[str, UploadedSheet], old: Facts) -> Yard:
        """The list begins a new shift, unless the dispatcher has begun one for it."""
        wagons, keep = sheets["wagons"], self._choices.keep_closures
        self.keeps_tracks, self.keeps_closures = True, old.awaits_list if keep is None else keep
        self._clock = old.time if old.awaits_list else self._clock
        station, counts = old.station, Counter[str]()
        with suppress(InputError):
            listing = wagons.sheet, wagons.columns, self._where(wagons), self._say
            by_parks = TrackLookup(station.station).names.has_parks
            counts = unknown_tracks(station, wagons_by_track(*listing, by_parks=by_parks))
        self.new_tracks = list(counts)
        if counts and self._choices.add_tracks:
            station = with_sidings(station, counts)
            warn(self._say("app.open.tracks_added", names=", ".join(counts)))
        light = evolve(old.locomotive, holding=())
        yard = self._read_job(sheets, evolve(station, locomotive=light))
        # A sheet of the shift changes only what it states.
        kept = {key: getattr(yard, key) or getattr(station, key) for key in _SETTINGS}
        self._own_station = station_of(evolve(station, **kept))
        self.changes_settings = self._own_station != station
        return yard

    def _as_fan(self, sheets: dict[str, UploadedSheet]) -> UploadedSheet:
        """The reader takes a table with no column of joints as a ladder."""
        if (own := sheets.get("tracks")) and own.kind:
            return evolve(own, kind=evolve(own.kind, chosen={**own.kind.chosen, "parent": None}))
        wagons = sheets["wagons"]
        if not (wagons.reads("track") and wagons.reads("wagon")):
            raise InputError(Phrase("app.open.fan_needs_wagons"))
        with as_table_error(self._say):
            sheet = register_of(wagons.sheet, wagons.columns, self._where(wagons), self._say)
        warn(self._say("app.open.fan_of_wagons"))
        return UploadedSheet("", wagons.upload, sheet, TRACKS)

    def _where(self, wagons: UploadedSheet) -> dict[str, str]:
        """A remembered filter holds only for a list that has its heading."""
        texts = {cell.text for cells in wagons.sheet.rows.values() for cell in cells}
        return {heading: text for heading, text in self.reading.where.items() if heading in texts}

    def _of_map(self, path: Path) -> Yard:
        digest = hashlib.sha256(path.read_bytes()).digest()
        self.stations = _stations_on(_Map(digest, path), self._say.code)
        if not self.stations:
            raise InputError(Phrase("app.open.no_station"), str(path))
        self.station = self._choices.station or self.stations[0].node
        layout = planner.read_osm_station(
            path, self.station, assembly=self._choices.assembly, lang=self._say.code
        )
        self.sidings = [track.id for track in layout.dead_ends]
        within_reach = [own for own in layout.dead_ends if own.id not in layout.out_of_reach]
        longest = max(within_reach or layout.dead_ends, key=lambda track: track.capacity or 0)
        assembly = self._choices.assembly or longest.id
        return Yard(layout.tracks, assembly, ends=layout.ends, slot_metres=layout.slot_metres)

    def _of_tables(self, sheets: dict[str, UploadedSheet]) -> Yard:
        tracks = sheets["tracks"]

        def station() -> Yard:
            with as_table_error(self._say):
                options = Options(assembly=self._choices.assembly)
                yard = read_station(tracks.sheet, tracks.columns, options, self._say)
            self.sidings = [own.id for own in yard.tracks if yard.station.is_siding(own.id)]
            self._own_station = yard
            return yard

        if "wagons" not in sheets:
            if sheets.keys() & {"apart", "shift", "operations"}:
                warn(self._say("app.open.needs_wagons"))
            return station()
        with collecting(), suppress(InputError):
            station()
        return self._read_job(sheets)

    def _chosen(self, sheets: dict[str, UploadedSheet], known: Yard | None) -> Chosen:
        """Beside the wagons, a sheet that the user has not named may be no part of the job."""
        wagons = sheets["wagons"]
        given = {name: own.sheet for name, own in sheets.items()}
        books = {"trains": [wagons.upload], "shift": [wagons.upload]}
        if "tracks" in sheets and self.fan is None:
            books["shift"].append(sheets["tracks"].upload)
        others = [
            given.pop(name)
            for name, own in sheets.items()
            if own.upload in books.get(name, ()) and own.key not in self._choices.tables
        ]
        shift = [given["shift"]] if "shift" in given else []
        tracks = known or given["tracks"]
        added = given.get("apart"), given.get("operations")
        return Chosen(tracks, wagons.sheet, given.get("trains"), shift, others, *added)

    def _read_job(self, sheets: dict[str, UploadedSheet], known: Yard | None = None) -> Yard:
        wagons = sheets["wagons"]
        self.reading = self.reading.model_copy(update={"where": self._where(wagons)})
        columns = {key: own for sheet in sheets.values() for key, own in sheet.columns.items()}
        if wagons.reads("wagon") and not (wagons.reads("train") or wagons.reads("deliver_to")):
            columns["wagons.train"] = None
            if "trains" not in sheets and not self._choices.arrival:
                warn(self._say("app.open.no_trains"))
        old = self._present
        if old and old.class_column in heading_texts(wagons.sheet, wagons.header):
            # Or the reader would join wagons of different classes into one cut.
            columns.setdefault("wagons.class", old.class_column)
        switches = self.reading.model_dump(exclude={"columns", "where", "encoding"})
        switches |= {"put_back": False} if self._choices.arrival else {}

        def read(start: str | None) -> Yard:
            with as_table_error(self._say):
                options = Options(assembly=self._choices.assembly, start_time=start, **switches)
                tables = Tables(self._chosen(sheets, known), columns, self.reading.where, self._say)
                return read_job(tables, options)

        # Clock times need a start, and only a reading tells whether the tables give one.
        self.start = f"{self._clock:%H:%M}" if self._choices.arrival else self._choices.start
        if not self.start:
            with collecting(), suppress(InputError):
                self.start = read(None).start
        self.start = self.start or f"{self._clock:%H:%M}"
        return read(self.start)


@frozen
class _Map:
    digest: bytes
    path: Path = field(eq=False)


@lru_cache(maxsize=1)
def _stations_on(own: _Map, lang: str) -> list[LikelyStation]:
    """The page sends a map again with each choice, and a city's takes seconds to search."""
    with collecting():
        return find_stations(own.path, lang=lang)
