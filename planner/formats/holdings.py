"""Whether a file holds work that someone may have typed: a yard or its tables."""

import re
from enum import StrEnum
from pathlib import Path

from planner.errors import InputError
from planner.formats.files import read_bytes, unicode_encoding
from planner.formats.json_text import parse_json

_LIST_OF_TRACKS = re.compile(r"""["']tracks["']\s*:\s*\[""")


class Holding(StrEnum):
    YARD = "a yard"
    TRACKS = "a table of tracks"
    WAGONS = "a table of wagons"


def holdings(path: Path) -> list[Holding]:
    """The content tells, not the name. Work with mistakes in it counts too."""
    try:
        # Reading a pipe would wait for ever.
        content = read_bytes(path) if path.is_file() else b""
    except InputError:
        return []
    text = content.decode(unicode_encoding(content), "replace").lstrip("\ufeff \t\r\n")
    if not text:
        return []
    if text.startswith("{"):
        return [Holding.YARD] if _is_yard(text) else []

    from planner.formats.tables.sources import tables_in

    return [Holding[name.upper()] for name in tables_in(path)]


def _is_yard(text: str) -> bool:
    try:
        return bool({"tracks", "stock"} & parse_json(text).keys())
    except InputError:
        return bool(_LIST_OF_TRACKS.search(text))
