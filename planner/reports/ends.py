"""The two ends of a station, in words."""

from planner.domain.language import Language
from planner.domain.track import End
from planner.domain.yard import Yard


def end_name(yard: Yard, end: End, say: Language) -> str:
    """The station's own name for an end, if it has one."""
    return say(f"end.{end}") if yard.ends is None else yard.ends[end is End.FAR]


def place_name(yard: Yard, track: str, end: End, say: Language) -> str:
    """A track with its end, as a phrase's blank `place`. A tree is worked from one end only."""
    name = say("end.track", track=track)
    return name if yard.station.is_tree else f"{name} ({end_name(yard, end, say)})"
