"""Which of the files given holds which table."""

from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.frames import DataFrame
from planner.formats.tables.mapping import ColumnMap, check_found, mapped_kinds
from planner.formats.tables.notes import quietly, warn
from planner.formats.tables.sources import Source, open_tables, open_with_extra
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
            tables, self._sheet = open_with_extra(tracks, [of_tracks, of_wagons], extra, encoding)
        else:
            first = open_tables(tracks, [of_tracks], encoding)
            second, self._sheet = open_with_extra(wagons, [of_wagons], extra, encoding)
            tables = first + second
        self.tracks, self.wagons = tables
        self._given = None if trains is None else open_tables(trains, [self._kind], encoding)[0]
        if self._sheet and any(str(key).casefold().startswith("trains.") for key in columns):
            self._given = Table(self._sheet, self._kind)
        check_found(columns, filter(None, [*tables, self._given or self._trial()]))

    def trains(self, *, in_doubt: bool) -> Table | None:
        """`in_doubt` if the wagons make a whole job without it."""
        if self._given or not self._sheet:
            return self._given
        if in_doubt and not ((trial := self._trial()) and is_a_job(trial, self.wagons)):
            warn(
                f"{self._sheet.source}: sheet {shown(self._sheet.name)} is not read; if it is part "
                "of the job, give it the columns train and stays_on (Состав, Остаётся на пути)"
            )
            return None
        return Table(self._sheet, self._kind)

    def _trial(self) -> Table | None:
        try:
            with quietly():
                return Table(self._sheet, self._kind) if self._sheet else None
        except InputError:
            return None
