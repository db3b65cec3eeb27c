"""A scene as the shapes that `templates/station.svg` draws."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from planner.domain.event_rules import Occupation
from planner.domain.language import Language
from planner.domain.moves import Move
from planner.domain.plan import EVENT_SORTS
from planner.domain.stock import Cut
from planner.domain.track import End
from planner.domain.yard import Yard
from planner.reports.drawing import polyline
from planner.reports.drawing.bindings import SHORT_SIDING, Bindings
from planner.reports.drawing.legend import class_signs
from planner.reports.drawing.lettering import Label, clipped, cut_label, delivery_label
from planner.reports.drawing.link_names import LinkName, link_names
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import MARGIN, Row
from planner.reports.ends import end_name
from planner.reports.marks import Printed, is_export, left_out, located_marks, row_counters
from planner.reports.switch_list.clock import Clock
from planner.reports.switch_list.safety import tonnes_text
from planner.reports.wagon_warnings import warnings_of

INSETS = {"edge": 0.5, "body": 1.3}
"""How far a cut's outline and its colour stop short of its ends."""


@frozen
class CutShape:
    """`wagons` is 1 where they are too small to show."""

    id: str
    style: str
    train: int | None
    due: bool
    bright_from: int
    title: str
    edge: str
    body: str
    place: str
    label: Label
    wagons: int
    signs: str = ""


@frozen
class RowShape:
    id: str
    name: str
    row: Row
    fill: str
    capacity: str
    role: str
    kept: str | None
    """The event that is under way there; None in a yard that has no events."""


class Picture:
    """`step` is the last that the scene has made; none at the start."""

    margin = MARGIN

    def __init__(
        self,
        scene: Scene,
        bindings: Bindings,
        say: Language,
        step: Sequence[Move] = (),
        clock: Clock | None = None,
    ) -> None:
        self.scene, self.schematic, self.bindings, self.say = scene, scene.schematic, bindings, say
        self.width = scene.schematic.width
        self.trip = step[0].trip if step else 0
        self._due = set(bindings.due(step))
        self._yard: Yard = scene.schematic.yard
        hidden = {
            *row_counters(self._yard),
            *(left_out(self._yard) if is_export(self._yard) else ()),
        }
        self._printed = Printed(hidden, warnings_of(self._yard, say))
        self._clock = clock or Clock.for_yard(self._yard, None, None)
        self.has_changing_signs = any(own.becomes for own in self._yard.operations)
        self._signs = class_signs(self._yard)
        self._network = scene.schematic.layout.network

    def tracks(self) -> Iterator[tuple[str, str, bool]]:
        """The path and the title of each track, and whether it is closed."""
        for link, line in zip(self._network.links, self.schematic.lines, strict=True):
            if link.track is None:
                yield polyline.svg_path(line), "", False
                continue
            track = self._yard.station[link.track]
            title = self.say("picture.track", track=track.id, metres=self.say.number(track.metres))
            yield polyline.svg_path(line), title, track.closed

    def switches(self) -> list[polyline.Point]:
        joints = (joint for joint in self._network.joints if len(self._network.meeting(joint)) > 2)
        return list(map(self.schematic.point, joints))

    def headshunt_stops(self) -> Iterator[tuple[float, float, int]]:
        """Where a headshunt of limited length ends, and which way: -1 is to the left."""
        for track in () if self.schematic.is_tree else self._yard.station.running:
            link = self._network.links[self._network.index[track.id]]
            for joint, side in ((link.near, -1), (link.far, 1)):
                if track.capacity is not None and self._network.is_free_end(joint):
                    yield *self.schematic.point(joint), side

    def link_names(self) -> Iterator[LinkName]:
        return link_names(self.schematic)

    def end_names(self) -> list[str]:
        """A tree is worked from one end, which needs no name."""
        names = (end_name(self._yard, end, self.say) for end in End)
        return [] if self.schematic.is_tree else [clipped(name, 12, 280) for name in names]

    def rows(self) -> Iterator[RowShape]:
        schematic, say = self.schematic, self.say
        for name, row in schematic.rows.items():
            track = self._yard.station[name]
            role = "assembly" if name == self._yard.assembly else "closed" if track.closed else ""
            role = role or ("reserved" if track.reserved else "")
            yield RowShape(
                name,
                clipped(name, schematic.font, row.name_width - 10, tail=3),
                row,
                say.number(self.scene.positions.used(name) / 100),
                say.number(track.capacity or 0),
                role,
                self.kept(name) if self._yard.has_events else None,
            )

    def kept(self, track: str) -> str:
        slot = self.scene.kept.get(track)
        if slot is None or not isinstance(slot.what, Occupation):
            return ""
        event, end = slot.what.event, self._clock.time(float(slot.end), self.say).split()[0]
        sort = next(sort for sort in EVENT_SORTS if getattr(event, sort) is not None)
        return self.say(f"event.kept.{sort}", name=clipped(getattr(event, sort), 1, 20), end=end)

    def signs(self, cut: str) -> str:
        return "".join(dict.fromkeys(self._signs[word] for word in self.scene.now[cut].classes))

    def cuts(self) -> Iterator[CutShape]:
        absent = set(self.scene.absent())
        for name, way, offset in self.scene.cuts():
            cut, length = self.scene.now[name], self.scene.span[name]
            binding = self.bindings[name]
            styles = binding.style, self.scene.stages.get(name), "gone" * (name in absent)
            yield CutShape(
                id=name,
                style=" ".join(filter(None, styles)),
                train=binding.train,
                due=name in self._due,
                bright_from=binding.bright_from,
                title=self._title(cut),
                edge=_inset(way, offset, length, INSETS["edge"]),
                body=_inset(way, offset, length, INSETS["body"]),
                place=_placed(*polyline.locate(way, offset + length / 2)),
                label=self._label(name, length),
                wagons=cut.count if length / cut.count >= 9 else 1,
                signs=self.signs(name),
            )

    def route(self) -> str:
        return "".join(map(polyline.svg_path, self.scene.route()))

    def locomotive(self) -> str:
        leg = self.scene.legs[-1]
        return _placed(*polyline.chord(leg.way, leg.end, leg.end + self.schematic.locomotive))

    def scale_bar(self) -> tuple[float, str]:
        """A round number of slots: its length and its caption."""
        slot = self.schematic.slot
        rounds = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
        slots = next(count for count in rounds if count * slot >= 50)
        return slots * slot, self.say.count("slots", slots)

    def _label(self, name: str, length: float) -> Label:
        binding, band, size = self.bindings[name], self.schematic.band, self.schematic.font - 1
        if binding.siding is None:
            return cut_label(name, binding.tag, length, band, size)
        tag = binding.siding if len(binding.siding) <= SHORT_SIDING else binding.tag
        return delivery_label(name, binding.siding, tag, length, band, size)

    def _title(self, cut: Cut) -> str:
        title = self.say("picture.cut", cut=cut.id, wagons=self.say.count("wagons", cut.count))
        marks = located_marks([cut], self.say, self._printed)
        weight = cut.tonnes and tonnes_text(cut.tonnes, self.say)
        parts = title, weight or "", *cut.classes, self.bindings[cut.id].text, marks
        return "; ".join(filter(None, parts))


def _inset(way: polyline.Polyline, offset: float, length: float, inset: float) -> str:
    inset *= min(1, length / 8)
    return polyline.svg_path(polyline.stretch(way, offset + inset, offset + length - inset))


def _placed(x: float, y: float, slope: float) -> str:
    return f"translate({x:.1f} {y:.1f}) rotate({slope:.1f})"
