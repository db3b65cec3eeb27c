"""Which wagons may serve each of the trains' requests by kind."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from attrs import evolve

from planner.domain.day import Operation
from planner.domain.hazards import Hazard, defects_in, hazard_headed, is_hazard, words_of
from planner.domain.language import Phrase, joined
from planner.domain.requests import Candidate, Request, meets, share_out
from planner.domain.spelling import look, says_no
from planner.domain.track import End
from planner.domain.values import did_you_mean, shown
from planner.formats.tables.columns import CONDITIONS_SINCE
from planner.formats.tables.day import kinds_of
from planner.formats.tables.faults import Remark, listed
from planner.formats.tables.header import heading_key
from planner.formats.tables.names import Names, TrackLookup
from planner.formats.tables.table import Row, Table
from planner.formats.tables.trains import ANY, BETWEEN_CHOICES, KindLine, TrainSheet
from planner.formats.tables.wagons import Wagon, marks_but, read_into

_LOAD = re.compile(r"\bload|\bempty|\bl/e\b|гру[жз][её]н|порожн|\bпор\b")
_DEFECTIVE = re.compile(
    r"(?:defective|faulty|bad.order|неисправн|больн)\w*(?: \w+)?", re.IGNORECASE
)
# Two columns that are worked out. No heading starts with a space.
_KIND, _DEFECT = " kind", " defect"
_MOST_NAMED = 5


def shared_columns(trains: Table, wagons: Table) -> dict[str, str]:
    """The user's own headings that both tables have: as the trains spell them, and the wagons.

    A heading of defects that the wagons lack stands for a defect in any of their columns.
    """
    theirs = {heading_key(label): label for label in wagons.header.others}
    shared = {
        label: theirs.get(key, label)
        for label in trains.header.unexplained
        if label in trains.header.headings and (key := heading_key(label)).isalnum()
        if key in theirs or hazard_headed(label) is Hazard.DEFECT
    }
    if trains.kind.version >= CONDITIONS_SINCE:
        return shared
    for label in shared:
        if label not in trains.doubted:
            trains.warn_of_later(label, CONDITIONS_SINCE)
    return {}


def with_kinds(
    table: Table,
    wagons: list[Wagon],
    trains: TrainSheet,
    lookup: TrackLookup,
    reverse: bool,
    operations: Sequence[Operation] = (),
) -> list[Wagon]:
    """Only a kind that a train asks for is one. Each set of conditions makes a kind of its own.

    Also gives each of the `trains`' requests for all its number.
    """
    lines = sorted((own for lines in trains.by_kind.values() for own in lines), key=lambda o: o.row)
    if not lines:
        return wagons
    typed = {look(text): text for row in table.rows if (text := row.cell("kind").text)}
    typed |= kinds_of(operations)
    wanted = {line.name: _conditions(table, line, typed) for line in lines}
    asked = Names("kind", dict.fromkeys(k for own in wanted.values() for k in own.get(_KIND, ())))
    sound_only = _sound_only(wagons, trains, wanted)
    met: dict[int, list[str]] = {}
    barred: dict[str, list[Wagon]] = {name: [] for name in sound_only}

    def of_its_first_kind(wagon: Wagon, row: Row) -> Wagon:
        if (kind := row.text("kind")) and asked.resembles(kind):
            kind = asked.find(kind)
        is_defective = bool(defects_in(wagon.marks))
        columns = {**wagon.marks, _KIND: kind, _DEFECT: "yes" * is_defective}
        own = met[wagon.row] = [name for name in wanted if meets(columns, wanted[name])]
        for name in sound_only.intersection(own) if is_defective else ():
            own.remove(name)
            barred[name] += [wagon] * wagon.is_free
        return evolve(wagon, kind=own[0]) if own else wagon

    wagons = read_into(table, wagons, of_its_first_kind)
    shares = _shares(table, list(_free_cuts(wagons, lookup, reverse)), lines, met)
    wagons = [evolve(wagon, kind=shares.get(wagon.row, wagon.kind)) for wagon in wagons]
    known = {name for own in met.values() for name in own}
    known.update(own.yields for own in operations if own.yields)
    trains.warn(_unmet(table, lines, known, typed, wanted))
    trains.warn(_of_defects(lines, barred, table))
    trains.warn(_overlooked(table, wagons, lines))
    _count(trains, lines, _in_the_end(wagons, shares, operations), known)
    # Where the request names one kind, its name says all that the column did.
    named = {name for name, own in wanted.items() if len(own.get(_KIND, ())) == 1}
    return [evolve(w, marks=marks_but(table, w, "kind")) if w.kind in named else w for w in wagons]


def with_kinds_of_a_day(
    table: Table, wagons: list[Wagon], trains: TrainSheet, operations: Sequence[Operation]
) -> list[Wagon]:
    """On a day the other wagons keep their kinds too, for operations to take and to change."""
    asked = {look(line.name) for lines in trains.by_kind.values() for line in lines}
    spellings, served = kinds_of(operations), {own.kind for own in operations}
    is_settled, barred = all(wagon.cut for wagon in wagons), list[Remark]()

    def of_its_kind(wagon: Wagon, row: Row) -> Wagon:
        if wagon.kind or not (typed := row.text("kind")) or look(typed) in asked:
            return wagon
        kind = spellings.setdefault(look(typed), typed)
        if kind in served and not is_settled and wagon.is_free and defects_in(wagon.marks):
            text = Phrase("in_day.defective", number=shown(wagon.number), column="kind")
            barred.append((text, wagon.row))
            return wagon
        return evolve(wagon, kind=kind, marks=marks_but(table, wagon, "kind"))

    wagons = read_into(table, wagons, of_its_kind)
    table.warn(barred)
    return wagons


def _in_the_end(
    wagons: list[Wagon], shares: Mapping[int, str], operations: Sequence[Operation]
) -> Counter[str]:
    """The free wagons of each kind, once the operations are done."""
    found, yields = Counter[str](), {own.id: own.yields for own in operations}
    for wagon in wagons:
        later = (yields[stop] for stop in wagon.stops[::-1] if wagon.is_free)
        found[next(filter(None, later), shares.get(wagon.row, ""))] += wagon.unnumbered or 1
    for own in operations:
        found[own.kind or ""] -= own.wagons or 0
        found[own.yields or ""] += own.wagons or 0
    return found


def _conditions(table: Table, line: KindLine, typed: Mapping[str, str]) -> dict[str, Sequence[str]]:
    """A word such as `any` is a kind like another where a wagon is of it."""
    conditions: dict[str, Sequence[str]] = {
        label if label in table.header.others else _DEFECT: texts
        for label, texts in line.conditions.items()
        if not any(map(ANY.fullmatch, texts))
    }
    if look(line.kind) in typed:
        return conditions | {_KIND: [line.kind]}
    if _DEFECTIVE.fullmatch(line.kind):
        return conditions | {_DEFECT: ["yes"]}
    kinds = [*filter(None, map(str.strip, BETWEEN_CHOICES.split(line.kind)))] or [line.kind]
    return conditions if ANY.fullmatch(line.kind) else conditions | {_KIND: kinds}


def _sound_only(
    wagons: list[Wagon], trains: TrainSheet, wanted: Mapping[str, Mapping[str, Sequence[str]]]
) -> set[str]:
    """The kinds for trains that leave, whose requests do not ask for a defect.

    A workbook that the planner wrote names every cut, and its kinds are settled already.
    """
    if all(wagon.cut for wagon in wagons):
        return set()

    def asks_for_defect(name: str) -> bool:
        return any(defects_in({label: t}) for label, own in wanted[name].items() for t in own)

    leaving = (own for train, own in trains.by_kind.items() if train not in trains.stays_on)
    return {line.name for own in leaving for line in own if not asks_for_defect(line.name)}


def _free_cuts(
    wagons: list[Wagon], lookup: TrackLookup, reverse: bool
) -> Iterator[tuple[list[Wagon], int]]:
    """Each that the locomotive can reach and no order binds, with its depth."""
    standing = sorted(wagons, key=lambda w: (w.track, -w.position if reverse else w.position))
    for track, own in groupby(standing, lambda wagon: wagon.track):
        cuts = [list(cut) for _, cut in groupby(own, lambda wagon: wagon.cut or wagon.row)]
        depths: dict[int, int] = {}
        is_off_track = lookup.is_held(track) or track in lookup.arriving
        for end in [End.FAR] if is_off_track else lookup.station.open_ends(track):
            depth = 0
            for index, cut in [*enumerate(cuts)][:: 1 if end is End.NEAR else -1]:
                if any(wagon.fixed for wagon in cut):
                    break
                depths[index] = min(depth, depths.get(index, depth))
                depth += cut[0].unnumbered or len(cut)
        yield from ((cuts[n], depths[n]) for n in depths if all(w.is_free for w in cuts[n]))


def _shares(
    table: Table,
    cuts: list[tuple[list[Wagon], int]],
    lines: list[KindLine],
    met: Mapping[int, list[str]],
) -> dict[int, str]:
    """The kind of each free wagon, by its row. A cut meets a request only if all its wagons do."""
    candidates = [
        Candidate(
            {name: "yes" for name in met[cut[0].row] if all(name in met[w.row] for w in cut)},
            cut[0].unnumbered or len(cut),
            depth,
        )
        for cut, depth in cuts
    ]
    requests = [Request(line.name, {line.name: ("yes",)}, line.count) for line in lines]
    kinds, shared = share_out(requests, candidates), Counter[str]()
    for kind, candidate in zip(kinds, candidates, strict=True):
        if kind and len(candidate.columns) > 1:
            shared[kind] += candidate.wagons
    if shared:
        parts = (Phrase("read.share", count=n, kind=shown(kind)) for kind, n in shared.items())
        table.tell(Phrase("read.shared_out", shares=joined(", ", parts)))
    return {w.row: kind for (cut, _), kind in zip(cuts, kinds, strict=True) if kind for w in cut}


def _count(trains: TrainSheet, lines: list[KindLine], found: Counter[str], met: set[str]) -> None:
    """A request for all takes what the counted ones of its kind leave."""
    assert trains.table is not None
    counted, takers, doubts = Counter[str](), dict[str, int](), list[Remark]()
    for line in lines:
        counted[line.name] += line.count or 0
    for line in lines:
        name, blanks = line.name, {"kind": shown(line.name), "column": "wagons"}
        if line.count is None and takers.setdefault(name, line.row) != line.row:
            trains.table.fault(Phrase("in_trains.all_twice", row=takers[name], **blanks), line.row)
        elif name in met and line.count is None and found[name] <= counted[name]:
            doubts.append((Phrase("in_trains.none_left", **blanks), line.row))
        elif name in met and found[name] < counted[name]:
            text = Phrase("in_trains.too_few", wanted=counted[name], found=found[name], **blanks)
            doubts.append((text, line.row))
    trains.table.raise_faults()
    trains.warn(doubts)
    for own in trains.by_kind.values():
        counts = (line.count or found[line.name] - counted[line.name] for line in own)
        own[:] = [evolve(line, count=n) for line, n in zip(own, counts, strict=True) if n > 0]


def _unmet(
    table: Table,
    lines: list[KindLine],
    known: set[str],
    typed: Mapping[str, str],
    wanted: Mapping[str, Mapping[str, Sequence[str]]],
) -> Iterator[Remark]:
    no_column = "" if "kind" in table.header.known else Phrase("in_trains.no_kind_column")
    for line in lines:
        unknown = [kind for kind in wanted[line.name].get(_KIND, ()) if look(kind) not in typed]
        if line.name not in known or unknown:
            advice = (no_column or did_you_mean(unknown[0], typed.values())) if unknown else ""
            kind = shown(unknown[0] if line.name in known else line.name)
            yield (
                Phrase("in_trains.no_such_kind", kind=kind, advice=advice, column="kind"),
                line.row,
            )


def _of_defects(
    lines: list[KindLine], barred: Mapping[str, list[Wagon]], table: Table
) -> Iterator[Remark]:
    for line in lines:
        if wagons := barred.get(line.name):
            text = Phrase(
                "in_trains.defective",
                kind=shown(line.name),
                numbers=listed((wagon.number for wagon in wagons), _MOST_NAMED),
                heading=shown(table.say("read.defect")),
                column="kind",
            )
            yield text, line.row


def _overlooked(table: Table, wagons: list[Wagon], lines: list[KindLine]) -> Iterator[Remark]:
    """Where the wagons to choose from differ in their load or their hazards.

    An export may say each of these in several columns, of which the first will do.
    """
    for line in {line.name: line for line in reversed(lines) if line.count}.values():
        free = [w.marks for w in wagons if w.kind == line.name and w.is_free]
        told: set[bool] = set()
        for label in table.header.others:
            is_load = bool(_LOAD.search(words_of(label)))
            if label in line.conditions or is_load in told:
                continue
            if texts := _differences(free, label, is_load):
                told.add(is_load)
                blanks = {"heading": shown(label), "texts": listed(texts[:3]), "column": "kind"}
                yield Phrase("in_trains.overlooked", kind=shown(line.name), **blanks), line.row


def _differences(marks: Sequence[Mapping[str, str]], label: str, is_load: bool) -> list[str]:
    cells = {own.get(label, ""): None for own in marks}
    texts = {"" if says_no(text) else look(text): text for text in cells}
    filled = [text for value, text in texts.items() if value]
    if is_load:
        return filled if len(texts) > 1 else []
    warnings = [text for text in filled if is_hazard(label, [text])]
    return warnings if len(warnings) < len(texts) else []
