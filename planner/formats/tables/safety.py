"""The separation rules and the limits on weight, and the wagons' columns that they put to use."""

import re
from collections.abc import Iterable, Iterator, Sequence

from attrs import evolve

from planner.domain.language import Language, Phrase
from planner.domain.separation import LOCOMOTIVE, PLACES, STRING, TAIL, TRAIN, Apart
from planner.domain.spelling import look
from planner.domain.track import End
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.spreadsheet_text import unguarded
from planner.formats.tables import goods
from planner.formats.tables.cell_values import check_sound
from planner.formats.tables.columns import SAFETY_SINCE, WAGONS
from planner.formats.tables.faults import listed, naming, warn_of
from planner.formats.tables.goods import Rules
from planner.formats.tables.header import (
    AS_MARK,
    heading_texts,
    how_to_choose,
    is_among,
    is_own_heading,
    way_out,
)
from planner.formats.tables.names import HELD
from planner.formats.tables.station import end_called
from planner.formats.tables.table import Row, Table, is_total_or_remark
from planner.formats.tables.trains import TrainSheet
from planner.formats.tables.wagons import Wagon, read_into

_ENDS = {
    **dict.fromkeys((*HELD["en"][:2], *HELD["ru"][:2], "engine", "локомотива"), LOCOMOTIVE),
    **dict.fromkeys(("tail", "хвост", "хвоста", "хвост состава", "хвост поезда"), TAIL),
}
_PLACES = {
    r"(?:the )?string|shunting|сцепе?|ман[её]вр(?:ы|ах)": (STRING,),
    r"(?:a |the )?trains?|составе?|поезде?": (TRAIN,),
    r"both|везде|всегда|оба": PLACES,
}
_BETWEEN_PLACES = re.compile(r" ?[;,/+&] ?| (?:and|и) ")
_PREPOSITION = re.compile("^(?:in|while|в|при) ")
_BARE_TONS = re.compile(r"(?<!short )(?<!metric )(?<!long )(?<!us )(?<!net )\btons?\b", re.I)


def read_apart(tables: Iterable[Table], known: Sequence[Apart]) -> tuple[Apart, ...]:
    """The `known` rules, and those of the tables. A rule that is given twice counts once."""
    rules, spellings = list(known), _spellings(known)
    for table in tables:
        table.skip(_is_remark)
        table.refuse_long_rows()
        for row in table.rows:
            with table.noting(row.number):
                rules += _rules_in(row, spellings)
        table.raise_faults()
        table.tell_unused_columns()
    return tuple(dict.fromkeys(rules))


def _is_remark(row: Row) -> bool:
    is_rule = sum(bool(row.cell(name).text) for name in ("class", "from", "wagons")) > 1
    return not is_rule and is_total_or_remark(row, is_complete=False, names_a_track=False)


def _rules_in(row: Row, spellings: dict[str, str]) -> Iterator[Apart]:
    """One for each class in its first cell."""

    def words(column: str) -> list[str]:
        typed = goods.classes_in(row.text(column))
        return [_ENDS.get(own.casefold()) or spellings.setdefault(_key(own), own) for own in typed]

    row.require("class", "from", "wagons")
    wagons = int(row.amount("wagons", Apart.CHECKS["wagons"]) or 0)
    if not words("class"):
        raise InputError(Phrase("in_cell.empty", column="class"))
    checks: list[tuple[str, str, object]] = [("class", "class_", own) for own in words("class")]
    checks += [
        ("from", "from_", words("from")),
        ("not_counting", "not_counting", words("not_counting")),
    ]
    for column, key, value in checks:
        if fault := Apart.CHECKS[key](value):
            raise InputError(Phrase("located.cell", column=column, cause=fault))
    places, not_counting = _places(row.text("in")), words("not_counting")
    for own in words("class"):
        yield Apart(own, words("from"), wagons, in_=places, not_counting=not_counting)


def _places(text: str) -> tuple[str, ...]:
    found: set[str] = set()
    for part in filter(None, _BETWEEN_PLACES.split(text.casefold())):
        word = _PREPOSITION.sub("", part)
        if not (own := next((p for form, p in _PLACES.items() if re.fullmatch(form, word)), None)):
            raise InputError(Phrase("in_goods.not_a_place", text=shown(text), column="in"))
        found.update(own)
    return tuple(place for place in PLACES if place in found or not found)


def _key(word: str) -> str:
    """`Gas` is `gas`, and `2,1` is `2.1`: a difference in spelling must not switch a rule off."""
    return look(word.replace(",", "."))


def as_in_rules(words: Iterable[str], rules: Iterable[Apart]) -> tuple[str, ...]:
    spellings = _spellings(rules)
    return tuple(dict.fromkeys(spellings.get(_key(word), word) for word in words))


def _spellings(rules: Iterable[Apart]) -> dict[str, str]:
    return {_key(word): word for rule in rules for word in rule.classes}


def with_track_limits(table: Table, empty: Yard) -> Yard:
    if not table.is_filled("max_tonnes"):
        return empty
    claim, limits = table.header.known["max_tonnes"], {}
    unit = _unit_at(table, claim.place)
    for row in (row for row in table.rows if row.cell("max_tonnes").text):
        with table.noting(row.number):
            if not empty.station.is_siding(name := row.text("track")):
                raise InputError(Phrase("in_goods.running", name=shown(name), column="max_tonnes"))
            with naming("max_tonnes"):
                limits[name] = goods.limit_in(row.cell("max_tonnes"), unit)
    table.raise_faults()
    _warn_of_bare_tons(table, [claim.heading])
    return evolve(empty, tracks=[evolve(t, max_tonnes=limits.get(t.id)) for t in empty.tracks])


def _unit_at(table: Table, place: int) -> float | None:
    """As the row of units states it, or else the heading."""
    rows = (heading_texts(table.sheet, row) for row in (table.header.last_row, table.header.row))
    return next(filter(None, (goods.unit_in("".join(r[place : place + 1])) for r in rows)), None)


def _warn_of_bare_tons(table: Table, headings: Iterable[str]) -> None:
    for heading in filter(_BARE_TONS.search, headings):
        table.warn_of_header(Phrase("in_goods.bare_tons", heading=shown(heading), column=heading))


def read_heads(trains: TrainSheet, ends: tuple[str, str] | None) -> dict[str, End]:
    if not (table := trains.table) or not table.is_filled("head"):
        return {}
    found: dict[str, tuple[End, int]] = {}
    for row in (row for row in table.rows if row.cell("head").text):
        with table.noting(row.number):
            if (end := end_called(text := row.text("head"), ends)) is None:
                cause = Phrase("in_goods.not_a_head", text=shown(text), column="head")
                raise InputError(cause + way_out(table.kind, "head"))
            stated, first = found.setdefault(trains.train_of[row.number], (end, row.number))
            if stated is not end:
                raise InputError(Phrase("in_tracks.differs", column="head", row=first))
    table.raise_faults()
    return {train: end for train, (end, _) in found.items()}


def with_goods(table: Table, wagons: list[Wagon], rules: Rules) -> list[Wagon]:
    """Columns of classes and weights are mere marks, until a rule or a limit needs them.

    Those that the user has chosen are always read, as are the own headings of a new enough file.
    """
    of_classes = _class_columns(table, is_needed=bool(rules.apart))
    of_weights = _weight_columns(table, is_needed=rules.lightest is not None)
    if wagons and rules.lightest is not None and not of_weights:
        advice = how_to_choose(table.kind, "tonnes", table.header.headings)
        table.fault(Phrase("in_goods.no_weights", advice=advice, column="tonnes"), table.header.row)
        table.raise_faults()
    if wagons and rules.apart and not of_classes:
        advice = how_to_choose(table.kind, "class", table.header.headings)
        table.warn_of_header(Phrase("in_goods.no_classes", advice=advice, column="class"))
    weighing = [own.heading for own in of_weights.values()]
    if not of_classes and not weighing:
        return wagons
    places = table.header.others
    # Under any other heading the cell may say more than was read of it.
    spent = {label for label in (*of_classes, *weighing) if _is_own(label, "class", "tonnes")}
    # A mark of the same name as a spent column was numbered to tell the two apart.
    headings = dict(enumerate(table.header.headings))
    plain = {label: headings.get(at, "").removeprefix(AS_MARK) for label, at in places.items()}
    names = {label: own if own in spent else label for label, own in plain.items()}

    def read(wagon: Wagon, row: Row) -> Wagon:
        words: list[str] = []
        for label in of_classes:
            with naming(label):
                check_sound(cell := row.at(places[label]))
            words += goods.classes_in(unguarded(cell.text))
        cells = {label: row.at(places[label]) for label in weighing}
        tonnes = goods.gross_in(of_weights, cells, wagon.unnumbered or 1)
        if tonnes is None and rules.lightest is not None:
            cause = Phrase("in_goods.no_weight", number=shown(wagon.number), column=weighing[0])
            raise InputError(cause)
        return evolve(
            wagon,
            classes=as_in_rules(words, rules.apart),
            tonnes=tonnes,
            marks={names[label]: text for label, text in wagon.marks.items() if label not in spent},
        )

    wagons = read_into(table, wagons, read)
    _warn_of_bare_tons(table, weighing)
    for key, labels in (("read.classes", of_classes), ("read.weights", weighing)):
        if set(labels) - spent:
            table.tell(Phrase(key, names=listed(labels)))
    return wagons


def would_be_read(label: str) -> bool:
    """Whether a rule or a limit would take a mark of this label for a class or a weight."""
    return is_of_classes(label) or goods.part_headed(label) is not None


def is_of_classes(label: str) -> bool:
    return _is_own(label, "class") or is_among(label, WAGONS["class"].stand_ins)


def _is_own(label: str, *columns: str) -> bool:
    return any(is_own_heading(label, WAGONS[column]) for column in columns)


def _chosen(table: Table, column: str) -> list[str]:
    claim = table.header.known.get(column)
    return [label for label, place in table.header.others.items() if claim and place == claim.place]


def _class_columns(table: Table, *, is_needed: bool) -> list[str]:
    if table.kind.chosen.get("class", "") is None or "class" in table.header.known:
        return _chosen(table, "class")
    labels, is_new = table.header.unexplained, table.kind.version >= SAFETY_SINCE
    if is_needed:
        return list(filter(is_of_classes, labels))
    return [label for label in labels if is_new and _is_own(label, "class")]


def _weight_columns(table: Table, *, is_needed: bool) -> dict[str, goods.Weight]:
    header, parts = table.header, (goods.GROSS, goods.TARE, goods.LOAD)
    chosen = {part: label for part in parts for label in _chosen(table, part)}
    labels = list(header.unexplained)
    if not is_needed and not chosen:
        is_new = table.kind.version >= SAFETY_SINCE
        labels = [label for label in labels if is_new and _is_own(label, "tonnes")]
    # An empty column of loads is one all the same: every wagon is empty.
    is_unladen = any(
        goods.part_headed(heading) == goods.LOAD or (own and own.place == place)
        for own in [header.known.get(goods.LOAD)]
        for place, heading in enumerate(header.headings)
        if place not in header.others.values()
    )
    unread = [part for part in parts if table.kind.chosen.get(part, "") is None]
    found = goods.weight_columns(labels, chosen, unread, is_unladen=is_unladen)
    return {
        part: own._replace(unit=_unit_at(table, header.others[own.heading]))
        for part, own in found.items()
    }


def warn_of_classes(yard: Yard, say: Language) -> None:
    """In the user's language, and so not again when the yard is solved."""
    for warning in yard.warnings:
        warn_of(warning, say)
    vars(yard)["_warned"] = True
