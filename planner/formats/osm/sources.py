"""Reads a map file in any of its formats."""

import re
from collections.abc import Container
from pathlib import Path
from typing import Any

from planner.domain.language import Count, Phrase
from planner.errors import InputError
from planner.extras import require_extra
from planner.formats.files import PathLike, unicode_encoding
from planner.formats.osm.extract import Extract
from planner.formats.osm.geometry import Point
from planner.formats.osm.lifecycle import KEYS
from planner.formats.osm.overpass import read_overpass
from planner.formats.osm.xml_marks import read_marks, unreadable

MAX_MAP_BYTES = 256 * 2**20
MAX_MAP_NODES = 30_000_000

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")


def read_extract(path: PathLike) -> Extract:
    """The content tells the format: a download is often named `map` or `interpreter`."""
    with Path(path).open("rb") as file:
        head = file.read(4096)
    if b"OSMHeader" in head[:32]:
        return _read_with_osmium(Path(path), "pbf")
    text = head.decode(unicode_encoding(head), "ignore").lstrip("\ufeff \t\r\n")
    if text.startswith("<"):
        return _read_with_osmium(Path(path), "osm")
    if text.startswith(("{", "[")):
        return read_overpass(path)
    if not text:
        raise InputError(Phrase("in_file.empty"))
    raise InputError(Phrase("in_map.not_map"))


def _read_with_osmium(path: Path, file_format: str) -> Extract:
    require_extra("osm", "osmium", "reading .osm and .pbf files")
    import osmium

    if not path.is_file():
        raise InputError(Phrase("in_map.pipe"))
    if path.stat().st_size > MAX_MAP_BYTES:
        limit = MAX_MAP_BYTES // 2**20
        raise InputError(Phrase("in_map.too_large", limit=limit, cure=Phrase("in_map.cut_out")))
    # On Windows osmium cannot open a name with letters outside ASCII, so it gets the bytes.
    # From bytes it reads a large PBF far slower than from a file. Given a name that starts like a
    # URL, it would download it.
    name = str(path.absolute())
    deleted: dict[str, set[int]] = {}
    file: osmium.io.File | osmium.io.FileBuffer
    if file_format == "pbf" and name.isascii():
        file = osmium.io.File(name, file_format)
    else:
        content = path.read_bytes()
        if file_format == "osm":
            deleted = read_marks(content := _as_declared(content))
        file = osmium.io.FileBuffer(content, file_format)
    extract = Extract()
    try:
        ways = osmium.FileProcessor(file, osmium.osm.WAY)
        _add_ways(extract, ways.with_filter(osmium.filter.KeyFilter(*KEYS)), deleted.get("way", ()))
        _add_nodes(extract, osmium.FileProcessor(file, osmium.osm.NODE), deleted.get("node", ()))
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise unreadable(error) from None
    return extract


def _as_declared(xml: bytes) -> bytes:
    """PowerShell saves a download as UTF-16, while its declaration still says UTF-8."""
    encoding = unicode_encoding(xml)
    if encoding.startswith("utf-8"):
        return xml
    return _DECLARATION.sub("", xml.decode(encoding, "replace"), count=1).encode()


def _add_ways(extract: Extract, ways: Any, deleted: Container[int]) -> None:
    for way in ways:
        if way.visible:
            nodes = [node.ref for node in way.nodes]
            extract.add_way(way.id, nodes, dict(way.tags), way.id in deleted)
            # Overpass can put the coordinates in the way, and leave the nodes out.
            for node in way.nodes:
                if node.location.valid():
                    extract.add_node(node.ref, Point(node.lat, node.lon), {})


def _add_nodes(extract: Extract, nodes: Any, deleted: Container[int]) -> None:
    # Not osmium's IdFilter: it refuses an editor's negative ids.
    for count, node in enumerate(nodes, start=1):
        if count > MAX_MAP_NODES:
            cure = Phrase("in_map.cut_out")
            raise InputError(Phrase("in_map.many_nodes", limit=Count(MAX_MAP_NODES), cure=cure))
        is_wanted = node.id in extract.wanted or "name" in node.tags
        if is_wanted and node.id not in deleted and node.location.valid():
            extract.add_node(node.id, Point(node.lat, node.lon), dict(node.tags))
