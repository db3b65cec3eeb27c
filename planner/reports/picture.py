"""A scene as the shapes that `templates/station.svg` draws."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from attrs import frozen

from planner.domain.yard import Yard
from planner.reports import polyline
from planner.reports.language import Language
from planner.reports.lettering import Label, clipped, cut_label, text_width
from planner.reports.scene import Scene
from planner.reports.schematic import LOCOMOTIVE, MARGIN, WIDTH, Row

INSETS = {"edge": 0.5, "body": 1.3}
"""How far a cut's outline and its colour stop short of its ends."""

# As many as `templates/station.css` has.
_COLOURS = 7
_NAME_SIZE = 11


@frozen
class CutShape:
    """`trip` is None for a cut that stays. `wagons` is 1 where they are too small to show."""

    id: str
    style: str
    trip: int | None
    title: str
    edge: str
    body: str
    place: str
    label: Label
    wagons: int


@frozen
class RowShape:
    id: str
    name: str
    row: Row
    fill: str
    capacity: str
    role: str


@frozen
class Key:
    """An entry of the legend."""

    style: str
    text: str


class Picture:
    """`trip` is the one under way, whose target stands out."""

    width = WIDTH
    margin = MARGIN

    def __init__(self, scene: Scene, say: Language, trip: int | None = None) -> None:
        self.scene, self.schematic, self.say, self.trip = scene, scene.schematic, say, trip
        self._yard: Yard = scene.schematic.yard

    def tracks(self) -> Iterator[tuple[str, str, bool]]:
        """The path and the title of each track, and whether it is closed."""
        for name, line in self.schematic.lines.items():
            track = self._yard.station[name]
            title = self.say("picture.track", track=name, metres=self.say.number(track.metres))
            yield polyline.svg_path(line), title, track.closed

    def switches(self) -> list[polyline.Point]:
        lines = self.schematic.lines
        return [lines[name][-1] for name in lines if name not in self.schematic.rows]

    def link_names(self) -> Iterator[tuple[str, float, float]]:
        """The entry and the outer ladder have free space on their left, so they are named."""
        station, lines = self._yard.station, self.schematic.lines
        x, y = lines[station.entry.id][-1]
        yield clipped(station.entry.id, _NAME_SIZE, x - 4), x, y - self.schematic.band / 2 - 5
        track = station[list(self.schematic.rows)[-1]]
        while track.parent is not None:
            line, is_link = lines[track.id], track.id not in self.schematic.rows
            if is_link and line[0][1] != line[-1][1]:
                x, y = ((a + b) / 2 for a, b in zip(line[0], line[1], strict=True))
                yield clipped(track.id, _NAME_SIZE, x - 3 * MARGIN), x - 15, y + 8
            track = station[track.parent]

    def rows(self) -> Iterator[RowShape]:
        schematic, say = self.schematic, self.say
        for name, row in schematic.rows.items():
            track = self._yard.station[name]
            role = "assembly" if name == self._yard.assembly else "closed" if track.closed else ""
            yield RowShape(
                name,
                clipped(name, schematic.font, schematic.name_width - 10),
                row,
                say.number(self.scene.shunter.used(name) / 100),
                say.number(track.capacity or 0),
                role,
            )

    def cuts(self) -> Iterator[CutShape]:
        for name, way, offset in self.scene.cuts():
            cut, length = self._yard.cuts[name], self.scene.span[name]
            trip, train, style = self._targets.get(name, (None, "", "staying"))
            wagons = self.say.count("wagons", cut.count)
            kind = "picture.cut" if trip is None else "picture.target"
            yield CutShape(
                name,
                style,
                trip,
                self.say(kind, cut=name, wagons=wagons, train=train, trip=trip),
                _inset(way, offset, length, INSETS["edge"]),
                _inset(way, offset, length, INSETS["body"]),
                _placed(way, offset + length / 2),
                cut_label(name, trip, length, self.schematic.band, self.schematic.font - 1),
                cut.count if length / cut.count >= 9 else 1,
            )

    def route(self) -> str:
        return "".join(map(polyline.svg_path, self.scene.route()))

    def locomotive(self) -> str:
        leg = self.scene.legs[-1]
        return _placed(self.schematic.rows[leg.track].way, leg.end - LOCOMOTIVE / 2)

    def scale_bar(self) -> tuple[float, str]:
        """A round number of slots: its length and its caption."""
        slot = self.schematic.slot
        rounds = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
        slots = next(count for count in rounds if count * slot >= 50)
        return slots * slot, self.say.count("slots", slots)

    def legend(self) -> list[Key]:
        keys, last = [], 0
        for index, train in enumerate(self._yard.trains):
            first, last = last + 1, last + len(train.cuts)
            if train.cuts:
                kind = "picture.train" if last > first else "picture.train_of_one"
                name = clipped(train.id, 1, 20)
                keys.append(Key(_colour(index), self.say(kind, train=name, first=first, last=last)))
        roles = ["staying", "assembly"]
        roles += ["closed"] * any(siding.closed for siding in self._yard.station.sidings)
        return keys + [Key(role, self.say(f"picture.{role}")) for role in roles]

    def flowed_legend(self) -> list[tuple[Key, float, int]]:
        """Each entry with its place: the distance from the left, and the line."""
        placed, x, line = [], float(MARGIN), 0
        for key in self.legend():
            width = text_width(key.text, 12) + 38
            if x + width > WIDTH and x > MARGIN:
                x, line = MARGIN, line + 1
            placed.append((key, x, line))
            x += width
        return placed

    @cached_property
    def _targets(self) -> Mapping[str, tuple[int | None, str, str]]:
        colours = {train.id: _colour(index) for index, train in enumerate(self._yard.trains)}
        trips = enumerate(self._yard.targets, start=1)
        return {cut: (trip, train, colours[train]) for trip, (train, cut) in trips}


def _colour(train: int) -> str:
    return f"colour-{train % _COLOURS}"


def _inset(way: polyline.Polyline, offset: float, length: float, inset: float) -> str:
    inset *= min(1, length / 8)
    return polyline.svg_path(polyline.stretch(way, offset + inset, offset + length - inset))


def _placed(way: polyline.Polyline, offset: float) -> str:
    return "translate({:.1f} {:.1f}) rotate({:.1f})".format(*polyline.locate(way, offset))
