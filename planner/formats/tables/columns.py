"""The two tables' columns, and the headings that they go by."""

import difflib
import re
from collections.abc import Iterable, Mapping
from functools import cached_property

from attrs import frozen

from planner.formats.tables.names import look

_NUMBER_WORD = re.compile(r"№|#|\b(?:number|no|nr|id|номер)\b")
_UNIT = re.compile(r"(?<=\w)\W+(?:in |в )?(?:m|metres|meters|м|метрах|slots|усл\W*ваг\w*)\W*$")
_LONGEST_HEADING = 60


@frozen(slots=False)
class Kind:
    """A kind of table. `headings` gives the other names of each column, parted by commas.

    `russian` has the template's heading for each required column.
    """

    name: str
    sheet_names: tuple[str, ...]
    required: tuple[str, ...]
    russian: tuple[str, ...]
    headings: Mapping[str, str]

    def column(self, heading: str) -> str | None:
        return self._columns.get(_key(heading)) if len(heading) <= _LONGEST_HEADING else None

    def score(self, headings: Iterable[str]) -> int:
        """How many of the required columns a row names."""
        return len({self.column(heading) for heading in headings} & {*self.required})

    def named(self, columns: Iterable[str], russian: bool) -> str:
        """Required columns for a message, with their Russian headings if asked."""
        headings = dict(zip(self.required, self.russian, strict=True))
        return ", ".join(f"{name} ({headings[name]})" if russian else name for name in columns)

    def resembled(self, heading: str, columns: Iterable[str]) -> str | None:
        """Which of `columns` an unknown heading may have been meant for."""
        keys = {_key(name): column for column in columns for name in self._spellings(column)}
        close = difflib.get_close_matches(_key(heading[:_LONGEST_HEADING]), keys, 1, cutoff=0.78)
        return keys[close[0]] if close else None

    def _spellings(self, column: str) -> list[str]:
        return [column, *self.headings[column].split(", ")]

    @cached_property
    def _columns(self) -> dict[str, str]:
        return {_key(name): column for column in self.headings for name in self._spellings(column)}


def _key(heading: str) -> str:
    """`Wagon No.` is `wagon`, and `Length (m)` is `length`."""
    words = heading.casefold().replace("_", " ")
    words = _UNIT.sub("", _NUMBER_WORD.sub(" ", words))
    return look(re.sub(r"\W", "", words))


TRACKS = Kind(
    "tracks",
    sheet_names=("Tracks", "Пути"),
    required=("track", "parent", "length"),
    russian=("Путь", "Примыкает к", "Длина"),
    headings={
        "track": "track name, siding, путь, пути, название пути",
        "parent": "parent track, родитель, родительский путь, примыкает к, примыкание, от пути",
        "length": "track length, длина, длина пути",
        "capacity": "вместимость, ёмкость, вместимость пути",
        "role": "роль, назначение",
        "note": "примечание",
    },
)

WAGONS = Kind(
    "wagons",
    sheet_names=("Wagons", "Вагоны"),
    required=("track", "position", "wagon", "train", "place"),
    russian=("Путь", "Позиция", "Номер вагона", "Состав", "Место в составе"),
    headings={
        "track": "siding, путь, пути",
        "position": "pos, position on track, позиция, позиция на пути, место на пути",
        "wagon": "car, railcar, вагон, вагона",
        "train": "поезд, поезда, состав, состава",
        "place": "place in train, место, место в составе, место в поезде",
        "cut": "отцеп, отцепа, группа, группы",
        "slots": "условная длина, усл. длина",
        "length": "wagon length, длина, длина вагона",
        "only_on": "только на, только на пути, только на путях, разрешённые пути",
        "order": "train order, очередь, очерёдность, порядок, порядок поездов, порядок составов",
    },
)
