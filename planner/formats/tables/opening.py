"""Which of the files given holds which table."""

from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.frames import DataFrame
from planner.formats.tables.mapping import ColumnMap, check_found, mapped_kinds
from planner.formats.tables.notes import listed, quietly, warn
from planner.formats.tables.sheet import Sheet
from planner.formats.tables.sources import Source, is_titled, open_tables, open_with_extra
from planner.formats.tables.table import Table
from planner.formats.tables.train_rows import is_a_job


class Tables:
    """Unless given apart, the trains are looked for in the workbook of the wagons."""

    def __init__(
        self,
        tracks: Source,
        wagons: Source | None,
        trains: Source | None,
        columns: ColumnMap,
        encoding: str | None,
    ) -> None:
        of_tracks, of_wagons, self._kind = mapped_kinds(columns)
        extra = self._kind if trains is None else None
        has_frame = isinstance(tracks, DataFrame) or isinstance(wagons, DataFrame)
        if wagons is None or (not has_frame and wagons == tracks):
            tables, self._sheets = open_with_extra(tracks, [of_tracks, of_wagons], extra, encoding)
        else:
            first = open_tables(tracks, [of_tracks], encoding)
            second, self._sheets = open_with_extra(wagons, [of_wagons], extra, encoding)
            tables = first + second
        self.tracks, self.wagons = tables
        self._given = None if trains is None else open_tables(trains, [self._kind], encoding)[0]
        self._is_mapped = any(str(key).casefold().startswith("trains.") for key in columns)
        trials = [self._given] if self._given else list(map(self._trial, self._sheets))
        check_found(columns, filter(None, [*tables, *trials]))

    def trains(self, *, in_doubt: bool) -> Table | None:
        """`in_doubt` if the wagons make a whole job without it."""
        meant = []
        for sheet in self._sheets:
            is_sure = self._is_mapped or (is_titled(sheet, self._kind) and not in_doubt)
            if is_sure or ((trial := self._trial(sheet)) and is_a_job(trial, self.wagons)):
                meant.append(sheet)
            else:
                warn(
                    f"{sheet.source}: sheet {shown(sheet.name)} is not read; if it is part of the "
                    "job, give it the columns train and stays_on (Состав, Остаётся на пути)"
                )
        if meant[1:]:
            names = listed(sheet.name or "" for sheet in meant)
            cure = "name the one to read, and no other, 'Trains'"
            raise InputError(f"the sheets {names} all hold trains; {cure}", meant[0].source)
        return Table(meant[0], self._kind) if meant else self._given

    def _trial(self, sheet: Sheet) -> Table | None:
        try:
            with quietly():
                return Table(sheet, self._kind)
        except InputError:
            return None
