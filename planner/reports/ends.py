"""The two ends of a station, in words."""

from planner.domain.language import Language
from planner.domain.track import End
from planner.domain.yard import Yard


def end_name(yard: Yard, end: End, say: Language) -> str:
    """The station's own name for an end, if it has one."""
    return say(f"end.{end}") if yard.ends is None else yard.ends[end is End.FAR]
