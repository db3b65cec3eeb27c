"""A file that a user has sent, and what the user has chosen for it."""

import re
from pathlib import Path
from typing import Literal

from attrs import frozen
from pydantic import BaseModel

from planner.app.edits.day import Timetabled
from planner.app.index import Reading
from planner.formats.files import unicode_encoding

_JSON = re.compile(r"(?:(?://|/\*|```)[^\n]*\n\s*)*\{")
"""A comment before it is a fault, which the reader of JSON can name and that of tables cannot."""


class Choices(BaseModel):
    """`tables` says which table a sheet holds, by the sheet's key; an empty text means none.
    `headers` has the row of its headings, where the user has chosen one.

    With no `reading`, that of the last such export holds. With a `revision`, the yard is opened.
    With `fan`, tracks that the files do not join are taken as dead ends off one lead.
    `add_tracks` and `keep_closures` are for a wagon list that stands on the open station. With
    an `arrival`, the list is of a train that is still to come, and is added to the open shift.
    """

    tables: dict[
        str, Literal["tracks", "wagons", "trains", "shift", "apart", "operations", ""]
    ] = {}
    headers: dict[str, int] = {}
    reading: Reading | None = None
    assembly: str | None = None
    start: str | None = None
    fan: bool = False
    add_tracks: bool = False
    keep_closures: bool | None = None
    arrival: Timetabled | None = None
    station: int | None = None
    revision: int | None = None


@frozen
class Upload:
    """`name` is the user's, and is only ever shown. `path` is our own."""

    name: str
    path: Path

    @property
    def holds(self) -> Literal["map", "yard", "tables"]:
        """The content tells, as files are often misnamed."""
        with self.path.open("rb") as file:
            head = file.read(4096)
        text = head.decode(unicode_encoding(head), "ignore").lstrip("\ufeff \t\r\n")
        if b"OSMHeader" in head[:32] or (text.startswith("<") and "<osm" in text):
            return "map"
        if _JSON.match(text):
            return "map" if '"elements"' in text else "yard"
        return "tables"
