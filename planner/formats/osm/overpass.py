"""Overpass JSON, as `out body` or `out geom` gives it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.files import PathLike, read_unicode
from planner.formats.json_text import parse_json
from planner.formats.osm.extract import Extract, Tags, is_wanted
from planner.formats.osm.geometry import Point


def read_overpass(path: PathLike) -> Extract:
    document = parse_json(read_unicode(path))
    elements = document.get("elements") if isinstance(document, dict) else None
    if not isinstance(elements, list):
        raise InputError(Phrase("in_map.not_overpass"))
    check_remark(document.get("remark"))
    extract = Extract()
    for kind, add in (("way", _add_way), ("node", _add_node)):
        for index, element in enumerate(elements, start=1):
            with _element(index):
                if element["type"] == kind:
                    add(extract, element)
                elif element["type"] not in ("node", "way") and {"lat", "nodes"} & element.keys():
                    name = shown(element["type"])
                    raise InputError(Phrase("in_map.element_type", number=index, name=name))
    return extract


def check_remark(remark: object) -> None:
    """After an error, Overpass still closes the file properly, with part of the data in it."""
    if "error" in str(remark).lower():
        raise InputError(Phrase("in_map.stopped", remark=shown(str(remark).strip())))


@contextmanager
def _element(index: int) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(Phrase("in_map.element_lacks", number=index, key=str(error))) from None
    except (AttributeError, OverflowError, TypeError, ValueError):
        raise InputError(Phrase("in_map.element_unsound", number=index)) from None


def _add_way(extract: Extract, way: dict[str, Any]) -> None:
    tags = _tags(way)
    if not is_wanted(tags):
        return
    nodes = [int(node) for node in way["nodes"]]
    extract.add_way(int(way["id"]), nodes, tags)
    if way.get("geometry"):
        for node, located in zip(nodes, way["geometry"], strict=True):
            if located:
                extract.add_node(node, _point(located), {})


def _add_node(extract: Extract, node: dict[str, Any]) -> None:
    extract.add_node(int(node["id"]), _point(node), _tags(node))


def _tags(element: dict[str, Any]) -> Tags:
    return {key: str(text) for key, text in (element.get("tags") or {}).items()}


def _point(located: dict[str, Any]) -> Point:
    point = Point(float(located["lat"]), float(located["lon"]))
    if not (abs(point.lat) <= 90 and abs(point.lon) <= 180):
        raise ValueError(point)
    return point
