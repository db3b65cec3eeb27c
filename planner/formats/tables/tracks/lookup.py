"""The tracks that the wagons' and the trains' cells name."""

import re
from collections.abc import Callable, Mapping

from planner.domain.language import Phrase
from planner.domain.station import Station
from planner.domain.track import End
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.names import Names, look, unlabelled

# The first of each language is the one that is written. A track of the same name wins.
HELD = {"en": ("locomotive", "loco", "in hand"), "ru": ("локомотив", "тепловоз", "с локомотивом")}
PUT_BACK = {
    "en": ("put back", "put it back", "back", "return", "same track"),
    "ru": ("на место", "вернуть на место", "вернуть", "обратно", "назад"),
}
NOWHERE = {"en": ("nowhere",), "ru": ("никуда", "нигде")}

_CONJUNCTIONS = ("and", "or", "и", "или")
_PLURAL = "(?i)^(?:tracks|sidings|пути) "


class TrackLookup:
    """`held` stands for the locomotive's string, as if it were one more track."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._sidings = {siding.id for siding in station.sidings}
        ids = [track.id for track in station.tracks]
        self._real = Names("track", ids)
        self._held = [word for own in HELD.values() for word in own if word not in self._real]
        self.held = self._held[0] if self._held else ""
        self.names = Names("track", [*ids, *self._held])
        for names in (self._real, self.names):
            names.offer("siding", (siding.id for siding in station.sidings))

    def standing(self, typed: str) -> str:
        """Where a wagon is at the start."""
        return self.held if self.is_held(self.names.find(typed)) else self.dead_end(typed)

    def is_held(self, name: str) -> bool:
        return name in self._held

    def dead_end(self, typed: str) -> str:
        track = self._real.find(typed)
        if track not in self._sidings and track != self._station.assembly:
            raise InputError(self._is_running(track))
        return track

    def _is_running(self, track: str) -> str:
        cause = Phrase("in_name.running_track", name=shown(track))
        match self._station.meeting(track, End.FAR):
            case [other] if self._station.is_siding(other):
                return cause + Phrase("in_name.may_be_one", name=shown(track), other=shown(other))
        return cause

    def siding(self, typed: str) -> str:
        if (track := self.dead_end(typed)) not in self._sidings:
            raise InputError(Phrase("in_name.not_siding", name=shown(track)))
        return track

    def is_siding(self, track: str) -> bool:
        return track in self._sidings

    def says(self, typed: str, words: Mapping[str, tuple[str, ...]]) -> bool:
        """Whether a cell is one of these words, and not the name of a siding."""
        if not any(look(typed) == look(word) for own in words.values() for word in own):
            return False
        return not any(look(typed) == look(siding) for siding in self._sidings)

    def several(self, column: str, text: str, find: Callable[[str], str]) -> tuple[str, ...]:
        try:
            return tuple(dict.fromkeys(map(find, split_tracks(text, self._real))))
        except InputError as error:
            cause = error.faults[0]
            raise InputError(Phrase("located.in_column", column=column, cause=cause)) from None


def split_tracks(text: str, names: Names, first: str = ";") -> list[str]:
    """A track's name may hold a separator, so the text is parted no more than it must be."""
    words = "|".join(word for word in _CONJUNCTIONS if word not in names)
    parts = [text]
    for separator in (first, ";", r"[,|]", rf"(?i)(?:^| )(?:{words}) ", _PLURAL, " "):
        parts = [
            piece.strip()
            for part in parts
            for piece in ([part] if _is_track(part, names) else re.split(separator, part))
            if piece.strip()
        ]
    return parts or [text]


def _is_track(text: str, names: Names) -> bool:
    # "1 2" lists two tracks, even where there is a track 12.
    if names.has_exactly(text) or text not in names:
        return names.has_exactly(text)
    words = unlabelled(text).split()
    return len(words) == 1 or not all(word in names for word in words)
