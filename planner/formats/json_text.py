"""JSON as text: bounded parsing, and a layout that people can read and edit."""

import json
import re
from itertools import accumulate
from typing import Any

from planner.domain.values import repeated
from planner.errors import InputError

MAX_NESTING = 32
MAX_CONTAINERS = 1_000_000
_MAX_DIGITS = 40
_LINE_WIDTH = 100

_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


class JsonObject(dict[str, Any]):
    """An object with a key that the file gives twice. The reader reports it with the item's id."""

    repeated_keys: list[str]


def parse_json(text: str) -> Any:
    if not text.strip():
        raise InputError("the file is empty")
    _check_shape(text)
    try:
        return json.loads(text, object_pairs_hook=_object, parse_int=_integer)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(f"{place}: not valid JSON: {cause[0].lower()}{cause[1:]}") from None


def format_json(value: Any, indent: int = 0) -> str:
    """Each value on one line where it fits, and otherwise an item a line."""
    line = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, dict | list) or (indent and indent + len(line) <= _LINE_WIDTH):
        return line
    if not value or (isinstance(value, list) and isinstance(value[0], str)):
        return line
    inner = indent + 2
    if isinstance(value, dict):
        items = [f"{format_json(key)}: {format_json(item, inner)}" for key, item in value.items()]
    else:
        items = [format_json(item, inner) for item in value]
    body = ",\n".join(" " * inner + item for item in items)
    return f"{line[0]}\n{body}\n{' ' * indent}{line[-1]}"


def _check_shape(text: str) -> None:
    """Refuse a file that would take much memory or stack to parse, before parsing it."""
    content = text.encode()
    brackets = bytearray()
    start = 0
    for string in _STRING.finditer(content):
        brackets += content[start : string.start()].translate(None, _NOT_BRACKETS)
        start = string.end()
        if len(brackets) > 2 * MAX_CONTAINERS:
            break
    else:
        brackets += content[start:].translate(None, _NOT_BRACKETS)
    depths = accumulate(1 if bracket in b"[{" else -1 for bracket in brackets[: 2 * MAX_CONTAINERS])
    if any(depth > MAX_NESTING for depth in depths):
        raise InputError(f"lists and objects are nested deeper than the limit of {MAX_NESTING}")
    if len(brackets) > 2 * MAX_CONTAINERS:
        raise InputError(f"more lists and objects than the limit of {MAX_CONTAINERS:,}")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    plain = dict(pairs)
    if len(plain) == len(pairs):
        return plain
    marked = JsonObject(plain)
    marked.repeated_keys = repeated(key for key, _ in pairs)
    return marked


def _integer(digits: str) -> int:
    # Python refuses very long numbers; a shortened one is still refused, and by its item's id.
    return int(digits[:_MAX_DIGITS])
