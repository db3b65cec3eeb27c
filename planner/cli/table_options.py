"""The options for reading tables, declared once for all the commands that read them."""

import functools
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer
from attrs import frozen

import planner
from planner.cli.options import comma_list
from planner.domain.values import shown
from planner.formats import suffixes
from planner.formats.holdings import Holding, holdings
from planner.formats.tables.units import CLEARANCE, WAGON_LENGTH

WagonLength = Annotated[float, typer.Option(metavar="M", help="Metres of track for one slot.")]
Clearance = Annotated[
    float, typer.Option(metavar="M", help="Metres next to a switch where no wagon stands.")
]
Assembly = Annotated[
    str | None, typer.Option(metavar="ID", help="The siding where trains are built.")
]


@frozen
class TableOptions:
    assembly: Assembly = None
    max_pull: Annotated[
        float | None, typer.Option(metavar="SLOTS", help="The most that one pull takes.")
    ] = None
    wagon_length: WagonLength = WAGON_LENGTH
    clearance: Clearance = CLEARANCE
    reverse_position: Annotated[
        bool, typer.Option("--reverse-position", help="Position 1 is at a siding's far end.")
    ] = False
    reverse_place: Annotated[
        bool, typer.Option("--reverse-place", help="Place and block 1 are at the train's near end.")
    ] = False
    train_order: Annotated[
        str, typer.Option(metavar="A,B", help="The trains to build first.", show_default=False)
    ] = ""
    put_back: Annotated[
        bool, typer.Option("--put-back", help="Wagons that stay must end on their own sidings.")
    ] = False
    start_time: Annotated[
        str | None, typer.Option(metavar="HH:MM", help="The tables' clock times count from this.")
    ] = None
    run_in: Annotated[
        bool, typer.Option("--run-in", help="Count half of a siding's length as the run into it.")
    ] = False
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of text that is not Unicode, such as cp866.")
    ] = None
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HEADING",
            help="Read this heading, or this column number, as NAME. May be repeated.",
        ),
    ] = None
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=TEXT",
            help="Take only these rows, such as station=North. May be repeated.",
        ),
    ] = None

    @property
    def given(self) -> list[str]:
        """The flags that are not at their defaults."""
        own = (name for name, p in _OPTIONS.items() if getattr(self, name) not in (p.default, []))
        return [f"--{name.replace('_', '-')}" for name in own]

    def read_yard(self, path: Path, lang: str = "en") -> planner.Yard:
        if suffixes.suffix(path) in suffixes.WORKBOOKS:
            return self.read_tables(path, lang=lang)
        yard = planner.read_yard(path)
        if self.given:
            cause = f"only a workbook takes {', '.join(self.given)}; a yard file says all itself"
            raise planner.InputError(cause, str(path))
        return yard

    def read_yard_or_tracks(self, path: Path, lang: str = "en") -> planner.Yard:
        """A table of tracks with no wagons will do too."""
        is_one_table = suffixes.suffix(path) in suffixes.TEXT_TABLES
        if not is_one_table and holdings(path) != [Holding.TRACKS]:
            return self.read_yard(path, lang)
        return planner.read_tracks(
            path,
            assembly=self.assembly,
            wagon_length=self.wagon_length,
            clearance=self.clearance,
            encoding=self.encoding,
            columns=_column_map(self.column or []),
            lang=lang,
        )

    def read_tables(
        self,
        tracks: Path,
        wagons: Path | None = None,
        trains: Path | None = None,
        lang: str = "en",
        shift: Path | None = None,
        apart: Path | None = None,
        operations: Path | None = None,
    ) -> planner.Yard:
        keywords = {name: getattr(self, name) for name in _OPTIONS}
        keywords["train_order"] = comma_list(self.train_order)
        keywords["where"] = _filters(self.where or [])
        columns = _column_map(keywords.pop("column") or [])
        keywords |= {"shift": shift, "apart": apart, "operations": operations}
        return planner.read_tables(tracks, wagons, trains, columns=columns, lang=lang, **keywords)


_OPTIONS = inspect.signature(TableOptions).parameters


def with_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer each option in place of the command's `tables`, which gets them together."""

    @functools.wraps(command)
    def run(**given: Any) -> None:
        tables = TableOptions(**{name: given.pop(name) for name in _OPTIONS})
        command(**given, tables=tables)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "tables"]
    every = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *_OPTIONS.values())]
    vars(run)["__signature__"] = inspect.Signature(every)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in every}
    return run


def _pairs(given: list[str], form: str) -> Iterator[tuple[str, str]]:
    for pair in given:
        name, equals, text = pair.partition("=")
        if not equals:
            raise planner.InputError(f"{form}, not {shown(pair)}")
        yield name, text


def _filters(pairs: list[str]) -> dict[str, list[str]]:
    """A column that is named twice may hold either text."""
    filters: dict[str, list[str]] = {}
    for name, text in _pairs(pairs, "--where takes COLUMN=TEXT, such as station=North"):
        filters.setdefault(name, []).append(text)
    return filters


def _column_map(pairs: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for name, heading in _pairs(pairs, "--column takes NAME=HEADING, such as position=Ordnung"):
        if columns.setdefault(name, heading) != heading:
            raise planner.InputError(f"--column gives {shown(name)} twice")
    return columns
