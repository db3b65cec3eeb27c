"""`shift.json`, which names the yard and result files of the page's folder.

It is a stored format: every later release must open it. docs/library/files.md describes it.
"""

from collections.abc import Iterator
from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from planner.app.facts import Fulfilled

VERSION = 2

FactsName = Annotated[str, Field(pattern=r"^facts-[0-9]{6,}\.json$")]
YardName = Annotated[str, Field(pattern=r"^yard-[0-9]{6,}\.json$")]
ResultName = Annotated[str, Field(pattern=r"^result-[0-9]{6,}\.json$")]


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True)


class Entry(_Stored):
    """A `Shift` by the names of its files. `action` is what led to it, for the Undo button.

    The keys from `yard` on are those of its `Answer`, and `earlier` has no others. A result file
    has only the text of a reason and of cures, so the rest of them stands here. An entry of
    version 1 has no `station` and no `facts`, and always has a `yard`.
    """

    action: str = ""
    station: YardName | None = None
    facts: FactsName | None = None
    earlier: "Entry | None" = None
    yard: YardName | None = None
    result: ResultName | None = None
    starts: datetime | None = None
    past: tuple[Fulfilled, ...] = ()
    done: int = Field(default=0, ge=0)
    begun: tuple[int, ...] = ()
    baseline: float | None = None
    marked_cuts: tuple[str, ...] = ()
    marked_tracks: tuple[str, ...] = ()
    cures: tuple[YardName | None, ...] = ()
    wordings: tuple[dict[str, str], ...] = ()
    """Of the reason and then of each cure, by language."""

    def files(self) -> Iterator[str]:
        yield from filter(None, (self.station, self.facts, self.yard, self.result, *self.cures))
        yield from self.earlier.files() if self.earlier else ()


class Reading(_Stored):
    """How the user's tables are read. `columns` has, by table, the column of each heading."""

    columns: dict[str, dict[str, str]] = {}
    where: dict[str, str] = {}
    reverse_position: bool = False
    reverse_place: bool = False
    put_back: bool = False
    run_in: bool = False
    encoding: str | None = None


class Export(_Stored):
    """A sort of file, known by its `headings`, with how it was last read."""

    table: str
    headings: tuple[str, ...]
    reading: Reading


class Index(_Stored):
    """`best` is the shift as it would be with the best plan of a solve that is still running.

    `reading` is of version 1, which had one for all files. The next export to be opened takes it.
    """

    version: int
    revision: int = 0
    last_file: int = 0
    now: Entry | None = None
    best: Entry | None = None
    undo: tuple[Entry, ...] = ()
    redo: tuple[Entry, ...] = ()
    exports: tuple[Export, ...] = ()
    reading: Reading = Reading()

    def files(self) -> set[str]:
        entries = filter(None, (self.now, self.best, *self.undo, *self.redo))
        return {name for entry in entries for name in entry.files()}
