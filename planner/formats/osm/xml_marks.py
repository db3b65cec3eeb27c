"""What osmium passes over in XML: an editor's deletions, and Overpass's report of an error."""

import io
import re
from collections import defaultdict

from defusedxml.ElementTree import ParseError, iterparse

from planner.domain.language import Phrase, paraphrased
from planner.errors import InputError
from planner.formats.osm.overpass import check_remark

_MARKS = re.compile(rb"""["']delete["']|<remark""")


def read_marks(content: bytes) -> dict[str, set[int]]:
    """The ids of each kind of element that are marked as deleted. Refuses a broken download."""
    deleted: dict[str, set[int]] = defaultdict(set)
    # Few files have a mark, and parsing here is far slower than in osmium.
    if not _MARKS.search(content):
        return deleted
    try:
        events = iterparse(io.BytesIO(content), ("start", "end"))
        _, root = next(events)
        for event, element in events:
            if event == "end":
                if element.tag == "remark":
                    check_remark(element.text)
                elif element.get("action") == "delete":
                    deleted[element.tag].add(int(element.get("id", "")))
                root.clear()
    except InputError:
        raise
    except (ParseError, ValueError, LookupError) as error:
        raise unreadable(error) from None
    return deleted


def unreadable(error: Exception) -> InputError:
    """For the error of a parser."""
    line = re.search(r"\bline ([0-9]+)", str(error))
    own = Phrase("in_map.damaged_at", line=line[1]) if line else Phrase("in_map.damaged")
    return InputError(Phrase("in_map.unreadable", cause=paraphrased(str(error), own)))
