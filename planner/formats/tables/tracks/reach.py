"""What the user must know of how far the locomotive gets in a station that is not a tree."""

from planner.domain.language import Language, Phrase
from planner.domain.reach import SHORT_STRING, Reach
from planner.domain.station import Station
from planner.domain.track import End
from planner.domain.values import shown
from planner.formats.tables.notes import listed, tell, warn_of


def end_name(end: End, ends: tuple[str, str] | None) -> str:
    """As in "the ... end"."""
    own = Phrase(f"station_end.{end}")
    return Phrase("station_end.named", end=own, name=ends[end is End.FAR]) if ends else own


def tell_of_headshunts(station: Station, say: Language) -> None:
    unlimited = [
        track.id
        for track in station.running
        if track.capacity is None and not all(station.meeting(track.id, end) for end in End)
    ]
    if unlimited:
        tell(say("in_reach.unlimited", names=listed(unlimited)))


def warn_of_reach(reach: Reach, ends: tuple[str, str] | None, say: Language) -> None:
    if reach.out_of_reach:
        warn_of(Phrase("in_reach.out", names=listed(reach.out_of_reach)), say)
    if reach.cramped:
        warn_of(Phrase("in_reach.cramped", n=SHORT_STRING, names=listed(reach.cramped)), say)
    for end in End:
        short = [f"{shown(at.track)} ({room})" for at, room in reach.short_ends if at.end is end]
        if short:
            where = end_name(end, ends)
            warn_of(
                Phrase("in_reach.short", n=SHORT_STRING, end=where, names=", ".join(short)), say
            )
