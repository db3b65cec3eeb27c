"""What is kept of a map file, whatever its format."""

from collections.abc import Mapping, Sequence

from attrs import define, field, frozen

from planner.domain.language import Count, Phrase
from planner.domain.spelling import means_nothing
from planner.errors import InputError
from planner.formats.osm.gauge import Gauge
from planner.formats.osm.geometry import Point
from planner.formats.osm.lifecycle import DELETED, is_track, out_of_use
from planner.formats.tables.names import tidy

MAX_RAIL_NODES = 1_000_000
TURNTABLES = ("turntable", "traverser")

_STATIONS = {"station", "halt", "yard", "service_station", "junction"}
_SETTLEMENTS = {"city", "town", "village", "hamlet", "suburb", "quarter", "neighbourhood"}

Tags = Mapping[str, str]


@frozen
class Way:
    nodes: Sequence[int]
    track_ref: str | None
    label: str | None
    """Its `ref` or `name`, which may be that of a whole line."""
    operator: str | None
    is_main_line: bool
    gauge: Gauge
    out_of_use: str | None
    """Why no train can run on it, such as `disused`."""


@define
class Extract:
    """Takes all the ways first, so that of the nodes it need keep only theirs."""

    ways: dict[int, Way] = field(factory=dict)
    wanted: set[int] = field(factory=set)
    points: dict[int, Point] = field(factory=dict)
    features: dict[int, str] = field(factory=dict)
    """What stands at a node: `switch`, `buffer_stop`, `single_slip` and so on."""
    turntables: set[int] = field(factory=set)
    """The nodes at the middle or on the rim of a turntable or traverser."""
    places: list[tuple[str, Point]] = field(factory=list)
    has_node_tags: bool = False
    _way_nodes: int = 0

    def add_way(self, way: int, nodes: Sequence[int], tags: Tags, deleted: bool = False) -> None:
        if not is_wanted(tags):
            return
        self._way_nodes += len(nodes)
        if self._way_nodes > MAX_RAIL_NODES:
            raise InputError(Phrase("in_map.many_rail_nodes", limit=Count(MAX_RAIL_NODES)))
        if not is_track(tags):
            self.turntables.update(() if deleted else nodes)
            return
        is_line = "service" not in tags and "usage" in tags
        self.ways[way] = Way(
            nodes,
            track_ref=_first(tags, "railway:track_ref"),
            label=None if is_line else _first(tags, "ref", "name"),
            operator=_first(tags, "operator"),
            is_main_line=is_line and tags["usage"] in ("main", "branch"),
            gauge=Gauge.of(tags),
            out_of_use=DELETED if deleted else out_of_use(tags),
        )
        self.wanted.update(nodes)

    def add_node(self, node: int, point: Point, tags: Tags) -> None:
        if node in self.wanted:
            self.points[node] = point
            self.has_node_tags |= bool(tags)
            if tags.get("railway") in TURNTABLES:
                self.turntables.add(node)
            if switch := tags.get("railway:switch"):
                self.features[node] = switch if switch == "single_slip" else "switch"
            elif feature := tags.get("railway"):
                self.features[node] = feature
        is_place = tags.get("railway") in _STATIONS or tags.get("place") in _SETTLEMENTS
        if is_place and (name := _first(tags, "name")):
            self.places.append((name, point))


def is_wanted(way: Tags) -> bool:
    return is_track(way) or way.get("railway") in TURNTABLES


def _first(tags: Tags, *keys: str) -> str | None:
    texts = (tidy(tags.get(key, "")) for key in keys)
    return next((text for text in texts if text.isprintable() and not means_nothing(text)), None)
