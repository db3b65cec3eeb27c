"""What a list for people must keep when its wording changes: lines, names and figures, in order."""

import re
from html import unescape

from planner import yard_to_dict

WIDTH = 100
FIGURE = r"\d+(?:[.,:]\d+)*"
NEW_ENTRY = re.compile(r">>>|.*\S  |[-=]+$")
"""A notice, a line laid out in columns, or the rule under a heading."""


def names_in(yard):
    """Every text in the yard's file: its tracks, cuts, wagons, trains, kinds and marks."""
    return set(_texts(yard_to_dict(yard)))


def _texts(item):
    if isinstance(item, str):
        yield item
    elif isinstance(item, dict | list):
        for inner in item.values() if isinstance(item, dict) else item:
            yield from _texts(inner)


def structure(text, names, *, html):
    """For each line of a text, or each cell and paragraph of a page: its names and figures."""
    longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    token = re.compile(rf"{FIGURE}|(?<!\w)(?:{longest_first})(?!\w)")
    return [token.findall(line) for line in (_blocks(text) if html else _unwrapped(text))]


def _blocks(page):
    blocks = re.split(r"<(?:h\d|p|tr|th|td|div|li|dt|dd)\b[^>]*>", page)
    return [unescape(re.sub(r"<[^>]*>", "", block)) for block in blocks]


def _unwrapped(text):
    """Joins the lines that were broken only to fit the page, as new words would break elsewhere."""
    lines, above = [], ""
    for line in text.splitlines():
        if _carries_on(above, line):
            lines[-1] += f" {line.strip()}"
        else:
            lines.append(line)
        above = line
    return lines


def _carries_on(above, line):
    if not line.strip() or NEW_ENTRY.match(line) or _indent(line) < _indent(above):
        return False
    return len(f"{above} {line.split()[0]}") > WIDTH and not above.endswith(".")


def _indent(line):
    return len(line) - len(line.lstrip())
