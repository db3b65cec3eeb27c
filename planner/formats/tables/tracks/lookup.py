"""The tracks that the wagons' and the trains' cells name."""

import re
from collections.abc import Callable, Mapping

from planner.domain.language import Phrase
from planner.domain.station import Station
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
        words = "|".join(word for word in _CONJUNCTIONS if word not in self._real)
        self._separators = (";", r"[,|]", rf"(?i)(?:^| )(?:{words}) ", _PLURAL, " ")

    def standing(self, typed: str) -> str:
        """Where a wagon is at the start."""
        return self.held if self.is_held(self.names.find(typed)) else self.dead_end(typed)

    def is_held(self, name: str) -> bool:
        return name in self._held

    def dead_end(self, typed: str) -> str:
        track = self._real.find(typed)
        if track not in self._sidings and track != self._station.assembly:
            raise InputError(Phrase("in_name.not_dead_end", name=shown(track)))
        return track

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
            return tuple(dict.fromkeys(map(find, self._split(text))))
        except InputError as error:
            cause = error.faults[0]
            raise InputError(Phrase("located.in_column", column=column, cause=cause)) from None

    def _split(self, text: str) -> list[str]:
        """A track's name may hold a separator, so the text is parted no more than it must be."""
        parts = [text]
        for separator in self._separators:
            parts = [
                piece.strip()
                for part in parts
                for piece in ([part] if self._is_track(part) else re.split(separator, part))
                if piece.strip()
            ]
        return parts or [text]

    def _is_track(self, text: str) -> bool:
        # "1 2" lists two tracks, even where there is a track 12.
        if text in self._station or text not in self._real:
            return text in self._station
        words = unlabelled(text).split()
        return len(words) == 1 or not all(word in self._real for word in words)
