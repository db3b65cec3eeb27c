"""From a map file to tracks, or to the yards and stations that it holds."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from attrs import evolve

from planner.domain import values
from planner.domain.language import Language, Phrase, joined, load_language
from planner.domain.values import plain_number, shown
from planner.errors import InputError
from planner.formats.files import PathLike, reading
from planner.formats.osm.cautions import (
    tell_of_ends,
    tell_of_passages,
    tell_of_station,
    warn_of_gauges,
    warn_of_humps,
)
from planner.formats.osm.extract import Extract
from planner.formats.osm.geometry import compass
from planner.formats.osm.layout import Layout, lay_out
from planner.formats.osm.likely_stations import LikelyStation, likely_stations
from planner.formats.osm.likely_yards import LikelyYard, likely_yards
from planner.formats.osm.network import Network
from planner.formats.osm.railways import Railways
from planner.formats.osm.sections import Rails, from_a_switch, gather
from planner.formats.osm.sources import read_extract
from planner.formats.osm.station_layout import StationDraft
from planner.formats.osm.tree import Branch, cut_tree
from planner.formats.tables.faults import as_table_error, tell, tell_of, warn_of
from planner.formats.tables.station import warn_of_reach
from planner.formats.tables.units import CLEARANCE, WAGON_LENGTH, Scale

_OTHER_ENTRIES = Phrase("map_choice.other_entries")
_OTHER_STATIONS = Phrase("map_choice.other_stations")
_Found = TypeVar("_Found", LikelyYard, LikelyStation)


def read_osm(
    path: PathLike,
    entry: int,
    towards: int | None = None,
    *,
    wagon_length: float = WAGON_LENGTH,
    clearance: float = CLEARANCE,
    main_line: bool = False,
    lang: str = "en",
) -> Layout:
    """The tree of tracks that a train reaches from the node `entry` without reversing.

    `towards` is any node in the direction of the sidings; it is needed where they lie in more
    than one. The main line is followed only with `main_line`. What is left out also goes to the
    logger `planner`, which by default prints it on standard error. `lang`, "en" or "ru", is the
    language of that, of errors, and of the names and notes that the map does not give.
    """
    say = load_language(lang)
    with as_table_error(say):
        scale = Scale(wagon_length, clearance)
    with _reading(path, say):
        railways = _railways(read_extract(path), say)
        root = _tree(railways, plain_number(entry), plain_number(towards), main_line, say)
        stretches = railways.entered(*root.stretches[0].nodes[:2])
        layout = lay_out(root, stretches, scale, say)
    tell_of(Phrase("map_note.scale", scale=scale.words), say)
    tell_of_ends(root, layout, stretches.network, say)
    warn_of_gauges(root.walk(), say)
    warn_of_humps(root.walk(), stretches.network, say)
    for omission in layout.left_out:
        tell(say("left_out.line", omission=omission))
    if not root.children:
        warn_of(Phrase("map_note.one_track", advice=_OTHER_ENTRIES), say)
    return layout


def read_osm_station(
    path: PathLike,
    node: int,
    *,
    assembly: str | None = None,
    keep_clear: Iterable[str] = (),
    sidings: Iterable[str] = (),
    wagon_length: float = WAGON_LENGTH,
    clearance: float = CLEARANCE,
    main_line: bool = False,
    lang: str = "en",
) -> Layout:
    """The whole station: all the yard track that hangs together with `node`.

    Some tracks are kept clear for the locomotive. `keep_clear` names tracks that must be, and
    `sidings` tracks that must not; nor is the future `assembly` track. With `main_line`, the main
    line near the node joins the tracks on its two sides. The choice, and what is left out or out
    of reach, goes to the logger `planner`. `lang` is as for `read_osm`.
    """
    say = load_language(lang)
    with as_table_error(say):
        scale = Scale(wagon_length, clearance)
    keep_clear, sidings = values.plain_tuple(keep_clear), values.plain_tuple(sidings)
    if assembly is not None and not values.check_texts(sidings):
        sidings = (*sidings, assembly)
    for option, names in (("keep_clear", keep_clear), ("sidings", sidings)):
        if fault := values.check_texts(names):
            raise InputError(f"{option} {fault}")
    with _reading(path, say):
        rails = _station(_railways(read_extract(path), say), plain_number(node), main_line)
        draft = StationDraft(rails, scale, say)
        chosen = draft.choose(keep_clear, sidings)
        reach = draft.reach(chosen)
        layout = draft.layout(chosen, reach)
    tell_of(Phrase("map_note.scale", scale=scale.words), say)
    tell_of_station(draft, chosen, say)
    inside = [branch for own, branch in draft.branches.items() if not own.is_outside]
    warn_of_gauges(inside, say)
    warn_of_humps(inside, draft.network, say)
    for omission in layout.left_out:
        tell(say("left_out.line", omission=omission))
    tell_of_passages(reach, say)
    warn_of_reach(reach, layout.ends, say)
    return layout


def find_stations(path: PathLike, *, lang: str = "en") -> list[LikelyStation]:
    """The whole stations in a map file, largest first, each with a node for `read_osm_station`."""
    with _reading(path, say := load_language(lang)):
        extract = read_extract(path)
        return _placed(likely_stations(_railways(extract, say), extract.places), say)


def find_yards_and_stations(
    path: PathLike, *, lang: str = "en", main_line: bool = False
) -> tuple[list[LikelyYard], list[LikelyStation]]:
    """Reads the file once. With `main_line`, stations of main-line track are found too."""
    with _reading(path, say := load_language(lang)):
        railways = _railways(extract := read_extract(path), say)
        yards = _placed(likely_yards(railways, extract.places), say)
        return yards, _placed(likely_stations(railways, extract.places, main_line), say)


def find_yards(path: PathLike, *, lang: str = "en") -> list[LikelyYard]:
    """The likely yards in a map file, largest first, with the nodes that `read_osm` needs."""
    with _reading(path, say := load_language(lang)):
        extract = read_extract(path)
        return _placed(likely_yards(_railways(extract, say), extract.places), say)


@contextmanager
def _reading(path: PathLike, say: Language) -> Iterator[None]:
    with as_table_error(say), reading(path):
        yield


def _placed(found: list[_Found], say: Language) -> list[_Found]:
    return [evolve(own, place=say.of(own.place)) for own in found]


def _railways(extract: Extract, say: Language) -> Railways:
    railways = Railways(extract)
    if not extract.has_node_tags:
        warn_of(Phrase("map_note.no_tags"), say)
    return railways


def _station(railways: Railways, node: int, main_line: bool) -> Rails:
    _check_node(railways.network, node, _OTHER_STATIONS)
    firsts = [
        (stretches, first)
        for arm in sorted(railways.network.links[node])
        if (first := from_a_switch(stretches := railways.entered(node, arm), node, arm))
    ]
    found: list[Rails] = []
    for stretches, first in firsts:
        is_known = any(
            own.stretches is stretches and first.nodes[:2] in own.by_step for own in found
        )
        if not is_known and (main_line or not first.is_main_line):
            found.append(gather(stretches, first, node if main_line else None))
    if firsts and not found:
        raise InputError(Phrase("map_choice.on_main_line", node=node, advice=_OTHER_STATIONS))
    # At a crossing, or a switch of the main line, two stations may share the node.
    sidings = [sum(map(rails.may_be_siding, rails.sections)) for rails in found]
    if not any(sidings):
        raise InputError(Phrase("map_choice.no_station", node=node, advice=_OTHER_STATIONS))
    return found[sidings.index(max(sidings))]


def _check_node(network: Network, node: int, advice: str) -> None:
    if not isinstance(node, int):
        raise InputError(Phrase("map_choice.not_number", value=shown(node)))
    if node not in network.links:
        for way, cause in network.barred.get(node, {}).items():
            raise InputError(
                Phrase("map_choice.barred", node=node, way=way, cause=cause, advice=advice)
            )
        raise InputError(Phrase("map_choice.off_rails", node=node, advice=advice))


def _tree(
    railways: Railways, entry: int, towards: int | None, main_line: bool, say: Language
) -> Branch:
    network = railways.network
    trees = {
        arm: cut_tree(railways.entered(entry, arm), entry, arm, main_line=main_line)
        for arm in _arms(network, entry, towards)
    }
    if len(trees) == 1:
        return next(iter(trees.values()))
    yards = {arm: tree for arm, tree in trees.items() if tree.children}
    choices = [
        Phrase(
            "map_choice.direction",
            node=arm,
            compass=Phrase(f"compass.{compass(network.heading(entry, arm))}"),
            count=len(tree.sidings()),
        )
        for arm, tree in yards.items()
    ]
    if len(yards) > 1:
        raise InputError(Phrase("map_choice.directions", node=entry, choices=joined(", ", choices)))
    if not yards:
        raise InputError(Phrase("map_choice.no_fan", node=entry, advice=_OTHER_ENTRIES))
    tell_of(Phrase("map_note.went", choice=choices[0]), say)
    return next(iter(yards.values()))


def _arms(network: Network, entry: int, towards: int | None) -> list[int]:
    for node in (entry,) if towards is None else (entry, towards):
        _check_node(network, node, _OTHER_ENTRIES)
    if towards is None:
        return sorted(network.links[entry])
    if towards == entry:
        raise InputError(Phrase("map_choice.same_node"))
    if (arm := network.first_step(entry, towards)) is None:
        raise InputError(Phrase("map_choice.no_way", entry=entry, towards=towards))
    return [arm]
