"""Reads a map file in any of its formats."""

from pathlib import Path
from typing import Any

from planner.errors import InputError
from planner.extras import require_extra
from planner.formats.files import PathLike, unicode_encoding
from planner.formats.osm.extract import RAILWAYS, Extract
from planner.formats.osm.geometry import Point
from planner.formats.osm.overpass import read_overpass

MAX_MAP_BYTES = 256 * 2**20
MAX_MAP_NODES = 30_000_000

_TOO_LARGE = "cut out the station, or keep only railways: osmium tags-filter FILE nw/railway -o NEW"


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
        raise InputError("the file is empty")
    raise InputError("this is not .osm, .osm.pbf or Overpass JSON; if it is an archive, unpack it")


def _read_with_osmium(path: Path, file_format: str) -> Extract:
    require_extra("osm", "osmium", "reading .osm and .pbf files")
    import osmium

    if not path.is_file():
        raise InputError("a map is read twice, so it must be a file and not a pipe")
    if path.stat().st_size > MAX_MAP_BYTES:
        limit = MAX_MAP_BYTES // 2**20
        raise InputError(f"the file is over the limit of {limit} MiB; {_TOO_LARGE}")
    # Given a name that starts like a URL, osmium would download it.
    file = osmium.io.File(str(path.absolute()), file_format)
    railways = osmium.filter.TagFilter(*(("railway", kind) for kind in RAILWAYS))
    extract = Extract()
    try:
        _add_ways(extract, osmium.FileProcessor(file, osmium.osm.WAY).with_filter(railways))
        _add_nodes(extract, osmium.FileProcessor(file, osmium.osm.NODE))
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"the map cannot be read: {error}") from None
    return extract


def _add_ways(extract: Extract, ways: Any) -> None:
    for way in ways:
        if way.visible:
            extract.add_way(way.id, [node.ref for node in way.nodes], dict(way.tags))
            # Overpass can put the coordinates in the way, and leave the nodes out.
            for node in way.nodes:
                if node.location.valid():
                    extract.add_node(node.ref, Point(node.lat, node.lon), {})


def _add_nodes(extract: Extract, nodes: Any) -> None:
    # Not osmium's IdFilter: it refuses an editor's negative ids.
    for count, node in enumerate(nodes, start=1):
        if count > MAX_MAP_NODES:
            raise InputError(f"more nodes than the limit of {MAX_MAP_NODES:,}; {_TOO_LARGE}")
        if (node.id in extract.wanted or "name" in node.tags) and node.location.valid():
            extract.add_node(node.id, Point(node.lat, node.lon), dict(node.tags))
