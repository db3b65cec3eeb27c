"""The tables' columns, and the headings that they go by, and the version that brought each."""

from collections.abc import Mapping

from attrs import evolve, field, frozen

from planner.domain.language import Phrase
from planner.formats.tables.units import METRE, SLOT, Unit

VERSION = 4
"""Of the tables that are written. A new heading or sheet needs a version that is not released."""
UNSTATED = 3
"""Of tables that do not tell theirs. It must never rise, or their marks would gain a meaning."""
UNITS_SINCE = 2
"""The version from which a heading may state a unit other than metres or standard wagons."""
CONDITIONS_SINCE = DITTO_IN_MARKS_SINCE = 3
SAFETY_SINCE = DAY_SINCE = 4

RUNNING_NUMBERS = (
    "№ п/п, п/н, порядковый номер, № по порядку, seq, sequence, serial, s/n, line, row, item, №"
)
USABLE_LENGTHS = (
    "usable length, useable length, useful length, effective length, clear length, "
    "standing length, length usable, usable track length, полезная длина, полезная длина пути, "
    "длина полезная, полезн. длина, пол. длина"
)
_LENGTH = (
    r"length|\blen\b|\blgth\b|длин|\bдл\b|протяж|довжин|даўжын|ұзынды|länge|lengte|längd|lengde"
    r"|długo|d[ée]lka|dĺžka|longueur|lunghezza|longitud\b|comprimento|pituus"
)
_WEIGHT = r"weight|tonnage|\bton(?:ne)?s\b|\bmass\b|axle|[(,] ?[tт]\b|\bвес|масс|тонн|нагрузк"
_OVER_BUFFERS = (
    "length over buffers, length over couplers, length over couplings, lob, lüp, "
    "length over pulling faces, coupled length, outside length, overall length, "
    "car length, vehicle length, length of wagon, length of wagons, len, длина вагонов, "
    "длина по осям автосцепок, длина по осям сцепления, длина по автосцепкам, "
    "длина вагона по осям автосцепок, длина по осям сцепления автосцепок, длина по буферам"
)
_NOTES = "примечание, примечания, notes, comment, comments, remark, remarks, комментарий"
_ORDER = "train order, очередь, очерёдность, порядок, порядок поездов, порядок составов"
_BLOCK = "block in train, блок, блока, блок в составе, часть состава"
_KIND = "wagon kind, kind of wagon, car kind, род, род вагона, род вагонов"
_TYPE = "wagon type, car type, type, тип вагона, тип вагонов, тип"


@frozen
class Column:
    """Lists of headings are parted by commas. The `name` is a heading too."""

    name: str
    headings: str = ""
    stand_ins: str = ""
    """Headings that serve where the table has none of `headings`, the best first."""
    russian: str = ""
    """The template's heading, for the columns by which a header is found."""
    required: bool = False
    unless: str = ""
    """A column with which a table can do without this required one."""
    unit: Unit | None = None
    """Of a length or a capacity whose heading states none."""
    figures_in: str = ""
    """`min`, `km/h` or `t`: the unit of a column that is no length, unless another is stated."""
    stems: str = ""
    """A pattern: a heading that has it, and is not read, gets a warning."""
    is_sole: bool = False
    """Once a table has this column, other headings with its `stems` are harmless."""
    is_mark: bool = False
    """It is read, and stays with the wagon for the reports too."""
    on_demand: bool = False
    """No heading claims it. It is a mark until it is chosen, or a rule or a limit needs it."""
    since: int = 1
    """The version that brought it. One that came with its table need not say so."""
    later: Mapping[int, str] = field(factory=dict)
    """More `stand_ins`, by the version that brought them.

    A column by which a header is found needs none: its own heading is there, and wins.
    """


@frozen(eq=False)
class Kind:
    """A kind of table."""

    name: str
    sheet_names: tuple[str, ...]
    columns: tuple[Column, ...]
    limits: str = ""
    """A pattern: an unread heading that has it sets a limit that no plan keeps to."""
    chosen: Mapping[str, str | int | None] = field(factory=dict)
    """The user's own heading or number for a column; None if it is not to be read."""
    since: int = 1
    """The version that brought this table."""
    unstated: int = UNSTATED
    """That of a file which tells none. It is later only by headings that are no one's marks."""
    version: int = VERSION
    """Headings that came after it are not read, unless they are `chosen`."""

    def in_version(self, version: int) -> "Kind":
        """A table that the user gives by name is read even from a file that is older than it."""
        version = max(version, self.since)
        return self if version == self.version else evolve(self, version=version)

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def words(self) -> str:
        """As in "the table of ..."."""
        return Phrase(f"table_of.{self.name}")

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def main(self) -> list[str]:
        """The columns by which a header is found."""
        return [column.name for column in self.columns if column.russian]

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]


# It changes no plan, so it is known in every version. So are the notes of trains.
STATION = Column(
    "station",
    stand_ins="current station, станция, станция дислокации, станция нахождения, дислокация, "
    "станция операции, текущая станция, station name, location, current location, site, yard, "
    "bahnhof, betriebsstelle, gare, stacja, станція",
    is_mark=True,
)


def _of_a_day(name: str, headings: str, figures_in: str = "") -> Column:
    """Exports use such headings for other things, so `Table.adopt` goes by the cells too."""
    return Column(
        name, headings, figures_in=figures_in, is_mark=True, on_demand=True, since=DAY_SINCE
    )


_MAX_TONNES = "maximum tonnes, предельная масса"

TRACKS = Kind(
    "tracks",
    ("Tracks", "Пути"),
    (
        Column(
            "track",
            "track name, siding, путь, пути, название пути",
            "siding name, наименование пути, name, название, наименование",
            russian="Путь",
            required=True,
        ),
        Column(
            "parent",
            "parent track, родитель, родительский путь, примыкает к, примыкание, от пути",
            "connects to, connected to, branches from, branches off, примыкает к пути, "
            "путь примыкания, отходит от, parents, near end joins, near end, "
            "ближний конец примыкает к, ближний конец",
            russian="Примыкает к",
            required=True,
        ),
        Column(
            "length",
            "track length, длина, длина пути",
            "total length, full length, overall length, length of track, siding length, len, "
            "полная длина, полная длина пути, длина полная, общая длина, протяжённость, "
            f"{USABLE_LENGTHS}",
            russian="Длина",
            required=True,
            unit=METRE,
            stems=_LENGTH,
        ),
        Column(
            "capacity",
            "вместимость, ёмкость, вместимость пути",
            later={
                2: "track capacity, siding capacity, wagon capacity, car capacity, max wagons, "
                "max cars, slots, ёмкость пути, вагоновместимость, условная длина, усл. длина"
            },
            unit=SLOT,
            stems=r"capac|\bcap\b|\bholds\b|\bmax|\blimit|вмест|вмещ|[её]мк|\bмакс|лимит",
        ),
        Column(
            "role",
            "роль",
            "назначение",
            stems=r"closed|out of (?:use|service)|закрыт|purpose|специализ|назначени",
        ),
        Column(
            "far_end_joins",
            "far end connects to, дальний конец примыкает к",
            "far end, children, leads to, дальний конец, ведёт к",
            since=3,
        ),
        Column(
            "opens",
            "opens at, открывается, открыт с, откроется",
            "closed until, blocked until, available from, free from, закрыт до, занят до, "
            "свободен с, время открытия",
            since=3,
        ),
        Column("run_in", "пробег по пути, пробег внутри пути", unit=METRE, since=3),
        Column("end_names", "names of ends, названия концов, названия горловин", since=3),
        Column("slot_metres", "метров на условный вагон", since=3),
        Column("note", "примечание"),
        STATION,
        Column("max_pull", "pull limit, предел вытягивания, вагонов за раз", unit=SLOT, since=2),
        Column("locomotive_here", "locomotive at, locomotive starts, локомотив здесь", since=2),
        Column("max_tonnes", _MAX_TONNES, figures_in="t", since=4),
        Column("operation", "operations, операция, операции", since=4),
        Column(
            "operation_minutes",
            "operation time, минут на операцию, время операции, операция мин",
            figures_in="min",
            since=4,
        ),
        Column("closures", "closure, окна, окно", since=4),
        Column("for_kinds", "для родов вагонов", since=4),
    ),
    limits=_WEIGHT,
    unstated=4,
)

WAGONS = Kind(
    "wagons",
    ("Wagons", "Вагоны"),
    (
        Column(
            "track",
            "siding, путь, пути",
            "track name, current track, on track, название пути, путь стоянки, тупик",
            russian="Путь",
        ),
        Column(
            "position",
            "pos, position on track, позиция, позиция на пути, место на пути",
            "поз, позиции, поз. на пути, позиция вагона, № на пути, порядок на пути, "
            "track position, position in track, pos on track, place on track, order on track, "
            f"wagon position, car position, {RUNNING_NUMBERS}",
            russian="Позиция",
            stems=r"\bspot\b|\bposition|pozycja|позиці",
            is_sole=True,
        ),
        Column(
            "wagon",
            "car, railcar, вагон, вагона",
            "ваг, инвентарный номер, инв. номер, vehicle, freight car, evn, uic",
            russian="Номер вагона",
            required=True,
        ),
        Column(
            "train",
            "поезд, поезда, состав, состава",
            "outbound train, departing train, train name, поезд отправления",
            russian="Состав",
            required=True,
            unless="deliver_to",
        ),
        Column(
            "place",
            "place in train, место, место в составе, место в поезде",
            "position in train, pos in train, train position, позиция в составе, "
            "позиция в поезде, поз. в составе, № в составе, № в поезде",
            russian="Место в составе",
        ),
        Column(
            "cut",
            "отцеп, отцепа, группа, группы",
            later={
                3: "сцеп, сцепа, kernel, kernel name, рефсекция, рефсекции, articulated set, "
                "coupled set"
            },
            stems=r"kernel|articul|drawbar|married|permanently|inseparab|\b(?:set|rake|coupled)$"
            r"|^set\b|\bсцеп(?:а|е|ы|ка|ки|ке)?\b|сочлен|секци|нерасцеп|не расцеп",
        ),
        Column(
            "slots",
            "условная длина, усл. длина",
            later={
                2: "условная длина вагона, усл. длина вагона, длина условная, усл. дл, "
                "усл. ваг, conventional length, standard wagons"
            },
            unit=SLOT,
            stems=r"\bslots?\b",
        ),
        Column(
            "length",
            "wagon length, длина, длина вагона",
            later={2: _OVER_BUFFERS},
            unit=METRE,
            stems=_LENGTH,
        ),
        Column(
            "only_on",
            "только на, только на пути, только на путях, разрешённые пути",
            stems=r"(?:allowed|permitted) (?:track|siding)|допустимые пути",
        ),
        Column("order", _ORDER),
        Column(
            "road",
            stand_ins="reporting mark, reporting marks, car initial, car initials, initial, "
            "initials, railroad, дорога, keeper, owner, собственник, владелец",
            is_mark=True,
            since=2,
        ),
        Column("block", _BLOCK, stems=r"^(?:blo[ck]+|блок)\b", is_mark=True, since=2),
        Column("kind", _KIND, _TYPE, is_mark=True, since=2),
        Column(
            "deliver_to",
            "deliver to track, подать на, подать на путь, подать на пути, куда подать",
            stems=r"deliver\w* (?:to|track|siding)|подать|путь подачи",
            is_mark=True,
            since=2,
        ),
        Column(
            "due",
            "due at, due by, срок, к сроку",
            "deliver by, needed by, ready by, срок подачи, время подачи, подать к",
            is_mark=True,
            since=3,
        ),
        Column(
            "fixed",
            "do not move, не трогать, не перемещать",
            stems=r"being (?:un)?loaded|blue flag|immov|под (?:погрузкой|выгрузкой|наливом|сливом)",
            is_mark=True,
            since=3,
        ),
        Column("unnumbered", "unnumbered wagons, вагонов без номеров", since=2),
        Column(
            "class",
            "класс груза",
            "classes, hazard class, danger class, dangerous goods class, dg class, hazmat class, "
            "rid class, adr class, imdg class, goods class, cargo class, класс, класс опасности, "
            "класс опасного груза, класс ог, подкласс опасности",
            is_mark=True,
            on_demand=True,
            since=4,
        ),
        Column("tonnes", "масса брутто т", is_mark=True, on_demand=True, since=4),
        Column("tare", is_mark=True, on_demand=True, since=4),
        Column("load", is_mark=True, on_demand=True, since=4),
        _of_a_day("arrives", "arrives at, прибывает, прибывает в, прибудет"),
        _of_a_day("arrives_in", "arrives with, arrives in train, прибывает с поездом, с поездом"),
        _of_a_day("inspection", "inspection minutes, минут на осмотр, осмотр мин", "min"),
        _of_a_day("stops", "операции"),
        STATION,
    ),
)

TRAINS = Kind(
    "trains",
    ("Trains", "Составы", "Поезда"),
    (
        Column(
            "train",
            "поезд, поезда, состав, состава",
            "train name, name, название",
            russian="Состав",
            required=True,
        ),
        Column("order", _ORDER, russian="Очередь"),
        Column(
            "stays_on",
            "stays on track, остаётся на, остаётся на пути, оставить на пути",
            "track, tracks, own track, siding, путь, пути",
            russian="Остаётся на пути",
        ),
        Column("kind", _KIND, _TYPE, russian="Род вагона"),
        Column(
            "wagons",
            "cars, count, how many, quantity, qty, number of wagons, number of cars, вагонов, "
            "количество, кол-во, количество вагонов, кол-во вагонов, число вагонов",
            russian="Вагонов",
        ),
        Column("block", _BLOCK, russian="Блок"),
        Column(
            "due",
            "due at, due by, срок, к сроку",
            "ready, ready by, ready at, deadline, cut-off, готов к, готовность, срок готовности, "
            "время готовности",
            since=3,
        ),
        Column(
            "leaves",
            "leaves at, уходит, уходит в",
            "departs, departure, departure time, etd, отправление, время отправления",
            since=3,
        ),
        Column("head", "head end, голова, голова состава", since=4),
        _of_a_day("leaves_from", "departs from, уходит с пути, отправляется с пути, уходит с"),
        Column("note", stand_ins=_NOTES, is_mark=True),
        STATION,
    ),
    limits=rf"{_WEIGHT}|{_LENGTH}|\bmax|limit|\bмакс|лимит|норма|предел",
    since=2,
)

SHIFT = Kind(
    "shift",
    ("Shift", "Смена", "Station", "Станция", "Settings", "Настройки", "Параметры"),
    (
        Column(
            "name", "station, station name, станция, название, название станции", russian="Станция"
        ),
        Column(
            "start",
            "start time, starts, shift start, начало, начало смены, время начала",
            russian="Начало",
        ),
        Column(
            "handover", "передача, передача состава", russian="Передача состава", figures_in="min"
        ),
        Column("speed", "скорость", russian="Скорость", figures_in="km/h"),
        Column(
            "coupling_minutes",
            "coupling, сцепка, на сцепку, минут на сцепку",
            russian="Минут на сцепку",
            figures_in="min",
        ),
        Column(
            "reversal_minutes",
            "reversal, смена направления, минут на смену направления",
            russian="Минут на смену направления",
            figures_in="min",
        ),
        Column(
            "wagon_minutes",
            "per wagon, на вагон, минут на вагон",
            russian="Минут на вагон",
            figures_in="min",
        ),
        Column(
            "max_tonnes",
            f"{_MAX_TONNES}, max weight, weight limit, максимальная масса, макс. масса",
            russian="Предельная масса",
            figures_in="t",
            since=4,
        ),
        Column("breaks", "break, crew breaks, перерывы, перерыв", russian="Перерывы", since=4),
        Column("whole_day", "суточный план", since=4),
    ),
    since=3,
    unstated=4,
)

APART = Kind(
    "apart",
    ("Apart", "Прикрытие", "Separation", "Нормы прикрытия"),
    (
        Column("class", "класс, класс груза", russian="Класс груза", required=True),
        Column("from", "apart from, от, от чего", russian="От чего", required=True),
        Column(
            "wagons",
            "barrier wagons, barriers, cars, вагонов, вагонов прикрытия, прикрытие",
            russian="Вагонов прикрытия",
            required=True,
        ),
        Column("in", "where, где, когда", russian="Где"),
        Column("not_counting", "не считая, кроме", russian="Не считая"),
    ),
    since=4,
)

OPERATIONS = Kind(
    "operations",
    ("Operations", "Операции"),
    (
        Column("operation", "операция", "name, id, название", russian="Операция", required=True),
        Column("on", "track, tracks, on track, на пути, путь, пути", russian="На пути"),
        Column(
            "minutes",
            "operation minutes, минут, минут на операцию",
            "duration, длительность, продолжительность",
            russian="Минут",
            required=True,
            unless="minutes_each",
            figures_in="min",
        ),
        Column("minutes_each", "minutes per wagon, минут на вагон", figures_in="min"),
        Column("at_once", "wagons at once, вагонов за раз, за раз"),
        Column("kind", _KIND, _TYPE),
        Column("wagons", "cars, how many, вагонов, количество"),
        Column("becomes", "becomes kind, new kind, новый род, становится"),
        Column("becomes_class", "new class, class, новый класс"),
        Column(
            "wagon_tonnes",
            "becomes wagon tonnes, becomes tonnes, новая масса вагона",
            figures_in="t",
        ),
        Column("due", "due at, due by, срок, к сроку"),
    ),
    since=4,
)

DAY_COLUMNS = tuple(WAGONS[name] for name in ("arrives", "arrives_in", "inspection", "stops"))

KINDS = (TRACKS, WAGONS)
"""The tables that every yard has."""
