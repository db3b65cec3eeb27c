"""JSON as text: bounded parsing, and a layout that people can read and edit."""

import json
import re
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import Any

from planner.domain.language import Count, Phrase, paraphrased
from planner.domain.values import repeated
from planner.errors import InputError

MAX_NESTING = 32
MAX_CONTAINERS = 1_000_000
MAX_VALUES = 3_000_000
_MAX_DIGITS = 40
_LINE_WIDTH = 100

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_STRING = re.compile(rb'"[^"]*"?')
_CHUNK_CHARACTERS = 2**16
# By the words in which the parser tells of them.
_SLIPS = {
    "',' delimiter": "no_comma",
    "':' delimiter": "no_colon",
    "property name": "no_key",
    "Expecting value": "no_value",
    "Unterminated": "open_text",
    "control character": "control",
    "escape": "escape",
    "Extra data": "extra",
}
_one_line = json.JSONEncoder(ensure_ascii=False).encode


class JsonObject(dict[str, Any]):
    """An object with a key that the file gives twice. The reader reports it with the item's id."""

    repeated_keys: list[str]


def parse_json(text: str, on_object: Callable[[dict[str, Any]], None] | None = None) -> Any:
    """`on_object` sees each object as it is read, and may raise to spare the rest of the file."""
    if not text or text.isspace():
        raise InputError(Phrase("in_file.empty"))
    _check_shape(text)

    def read_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        made = _object(pairs)
        if on_object:
            on_object(made)
        return made

    try:
        return json.loads(text, object_pairs_hook=read_object, parse_int=_integer)
    except json.JSONDecodeError as error:
        fault = Phrase("in_json.invalid", line=error.lineno, place=error.colno, cause=_cause(error))
        raise InputError(fault) from None


def format_json(value: Any, indent: int = 0) -> str:
    """Each value on one line where it fits, and otherwise an item a line."""
    line = _one_line(value)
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
    depth = containers = commas = 0
    for marks in _structure(text):
        brackets = marks.replace(b",", b"")
        depths = list(accumulate((1 if b in b"[{" else -1 for b in brackets), initial=depth))
        depth = depths[-1]
        containers += brackets.count(b"[") + brackets.count(b"{")
        commas += len(marks) - len(brackets)
        if max(depths) > MAX_NESTING:
            raise InputError(Phrase("in_json.nesting", limit=MAX_NESTING))
        if containers > MAX_CONTAINERS:
            raise InputError(Phrase("in_json.containers", limit=Count(MAX_CONTAINERS)))
        if commas >= MAX_VALUES:
            raise InputError(Phrase("in_json.values", limit=Count(MAX_VALUES)))
        if depth < 0:
            # The parser will stop at the stray bracket, if not before.
            return


def _structure(text: str) -> Iterator[bytes]:
    """The brackets and commas that stand outside strings, a piece of the text at a time."""
    unescaped = text.replace("\\\\", "").replace('\\"', "")
    open_quote = b""
    for start in range(0, len(unescaped), _CHUNK_CHARACTERS):
        piece = unescaped[start : start + _CHUNK_CHARACTERS].encode("ascii", "ignore")
        marks = open_quote + piece.translate(None, _NOT_STRUCTURE)
        open_quote = b'"' * (marks.count(b'"') % 2)
        yield _STRING.sub(b"", marks)


def _cause(error: json.JSONDecodeError) -> str:
    """The slips of hand-written files by name; otherwise the parser's own words."""
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos : error.pos + 2]
    if after.startswith(("//", "/*", "#")):
        return Phrase("in_json.comments")
    if after.startswith(tuple("'“”„«»")):
        return Phrase("in_json.quotes", sign=after[0])
    if after.startswith(("]", "}")) and before.endswith(","):
        return Phrase("in_json.comma", sign=after[0])
    if not after:
        return Phrase("in_json.cut_short")
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    key = next((key for words, key in _SLIPS.items() if words in cause), "syntax")
    return paraphrased(cause[0].lower() + cause[1:], Phrase(f"in_json.{key}"))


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
