"""A cell's text as a name: when two spellings are one, and which track it means."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping

from planner.domain.language import Phrase
from planner.domain.spelling import NO, plain
from planner.domain.spelling import look as look
from planner.domain.station import Station
from planner.domain.track import End
from planner.domain.values import Hints, shown
from planner.errors import InputError
from planner.formats.tables.faults import listed, naming

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_NULLS = frozenset({"null", "(null)", "<null>", "\\n", "nan", "nat", "-", "--", "–", "—", "−"})
_PLACEHOLDER = re.compile(
    r"[\W_0]*|[xх]+|nil|tb[acd]|n\.?a\.?|unknown|unassigned|not assigned|no train|stays?|nein"
    r"|н/а|б/н|без (?:поезда|состава|номера)|не (?:назначен|задан|указан|известно)|неизвестно"
    r"|оста[её]тся"
)

_CYRILLIC = re.compile("[\u0400-\u04ff]")
_TRACK_WORD = r"(?:пут[ьи]|тупик|tracks?|sidings?|road|trk)"
_SIGN = r"(?:№|#|n[or]\b\.?)"
_LABEL = re.compile(
    rf"^(?:{_TRACK_WORD}(?![^\W\d])[.:]? ?)?(?:{_SIGN} ?)?|(?:-?[ыои]?й)? {_TRACK_WORD}$",
    re.IGNORECASE,
)
_AS_DIGITS = str.maketrans("ЗОO", "300")
_MOST_LISTED = 12

PARK = r"(?:парк[ае]?|park|yard|fan|group)"
_IN_PARK = " · "
_PARK_LABEL = re.compile(rf"{PARK}|{_TRACK_WORD}|no", re.IGNORECASE)

# The first of each language is the one that is written. A track of the same name wins.
HELD = {"en": ("locomotive", "loco", "in hand"), "ru": ("локомотив", "тепловоз", "с локомотивом")}
PUT_BACK = {
    "en": ("put back", "put it back", "back", "return", "same track"),
    "ru": ("на место", "вернуть на место", "вернуть", "обратно", "назад"),
}
NOWHERE = {"en": ("nowhere",), "ru": ("никуда", "нигде")}

_CONJUNCTIONS = ("and", "or", "и", "или")
_PLURAL = "(?i)^(?:tracks|sidings|пути) "


def tidy(text: str) -> str:
    """On one line, without stray spaces and invisible characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def is_null(text: str) -> bool:
    """What a program or a typist puts for no value. As a mark, `none` may be news: no brakes."""
    return text.casefold() in _NULLS


def is_placeholder(name: str) -> bool:
    """Such as `no`, `0` or `?`, where a name would stand."""
    words = name.casefold()
    return words in NO or words in _NULLS or bool(_PLACEHOLDER.fullmatch(words))


def is_russian(text: str) -> bool:
    return bool(_CYRILLIC.search(text))


def unlabelled(name: str) -> str:
    """`путь 3`, `Track No. 3`, `№3` and `3-й путь` are all `3`."""
    return _LABEL.sub("", name) or name


def in_park(park: str, number: str) -> str:
    """The name of a track whose number other parks have too."""
    return _IN_PARK.join(re.sub(r"^([0-9]+)[.,]0+$", r"\1", own) for own in (park, number))


def _parts(name: str) -> tuple[str, ...]:
    """The same for `North · 5`, `North-5` and `north yard, track 05`."""
    words = re.findall(r"\d+|[^\W\d]+", name)
    kept = [word for word in words if len(word) == 1 or not _PARK_LABEL.fullmatch(word)]
    return tuple(map(look, kept))


def twins(first: str, second: str) -> str:
    return Phrase("in_name.look_alike", first=_with_alphabet(first), second=_with_alphabet(second))


def unused(name: str, taken: set[str]) -> str:
    """`name`, numbered if need be. `taken` holds the `look` of each name in use, and gains it."""
    free, count = name, 1
    while look(free) in taken:
        count += 1
        free = f"{name} ({count})"
    taken.add(look(free))
    return free


class Names:
    """The names of one kind of thing, found however they are typed."""

    def __init__(self, kind: str, names: Iterable[str] = ()) -> None:
        self._kind = kind
        self._exact: dict[str, None] = {}
        self._by_plain: dict[str, list[str]] = {}
        self._by_look: dict[str, str] = {}
        self._by_unlabelled: dict[str, list[str]] = {}
        self._by_parts: dict[tuple[str, ...], list[str]] = {}
        self._hint = Hints()
        self._offered: tuple[str, list[str]] | None = None
        for name in names:
            self._add(name)

    def __contains__(self, typed: str) -> bool:
        return typed in self._exact or bool(self._candidates(typed))

    def __len__(self) -> int:
        return len(self._exact)

    @property
    def has_parks(self) -> bool:
        return bool(self._by_parts)

    def has_exactly(self, typed: str) -> bool:
        return typed in self._exact

    def resembles(self, typed: str) -> bool:
        """Whether `find` would give a name, or say that two only look the same."""
        return look(typed) in self._by_look

    def offer(self, kind: str, names: Iterable[str]) -> None:
        """Suggest only these in place of an unknown name."""
        self._offered = kind, list(names)

    def find(self, typed: str) -> str:
        if typed in self._exact:
            return typed
        found = self._candidates(typed)
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                Phrase("in_name.ambiguous", thing=self._one, name=shown(typed), names=listed(found))
            )
        if twin := self._by_look.get(look(typed)) or self._by_look.get(look(unlabelled(typed))):
            raise InputError(
                Phrase(
                    "in_name.twins", things=Phrase(f"all.{self._kind}"), twins=twins(typed, twin)
                )
            )
        raise InputError(
            Phrase(
                "in_name.unknown", thing=self._one, name=shown(typed), advice=self._advice(typed)
            )
        )

    def meet(self, typed: str) -> str:
        """For names that no table declares: the first spelling met stands for the others."""
        if look(typed) not in self._by_look:
            self._add(typed)
        return self.find(typed)

    @property
    def _one(self) -> str:
        return Phrase(f"one.{self._kind}")

    def _candidates(self, typed: str) -> list[str]:
        """A label may be left out on either side, but `тупик 3` is not `путь 3`."""
        if found := self._by_plain.get(plain(typed)):
            return found
        bare = plain(unlabelled(typed))
        labelled = self._by_unlabelled.get(bare, [])
        found = self._by_plain.get(bare) or [
            name for name in labelled if _word(typed) in ("", _word(name))
        ]
        if found or not self._by_parts:
            return found
        return self._by_parts.get(_parts(typed), [])

    def _advice(self, typed: str) -> str:
        kind, names = self._offered or (self._kind, self._exact)
        if 0 < len(names) <= _MOST_LISTED:
            return Phrase(
                "in_name.known", things=Phrase(f"all.{kind}"), names=listed(names)
            ) + self._guess(typed, names)
        return self._guess(typed, names)

    def _guess(self, typed: str, names: Collection[str]) -> str:
        """A letter may stand for the digit that it looks like."""
        for name in self._candidates(plain(unlabelled(typed)).translate(_AS_DIGITS)):
            if name in names:
                return Phrase("value.meant", name=shown(name))
        return self._hint(typed, names)

    def _add(self, name: str) -> None:
        self._exact[name] = None
        self._by_plain.setdefault(plain(name), []).append(name)
        self._by_look.setdefault(look(name), name)
        self._by_unlabelled.setdefault(plain(unlabelled(name)), []).append(name)
        if _IN_PARK in name:
            park, number = map(_parts, name.rsplit(_IN_PARK, 1))
            is_numbered = all(map(str.isdecimal, park))
            for key in {park + number, number, *[number + park] * (not is_numbered)}:
                self._by_parts.setdefault(key, []).append(name)


def _word(name: str) -> str:
    found = re.search(_TRACK_WORD, name.casefold())
    return found[0] if found else ""


def _with_alphabet(name: str) -> str:
    letters = "".join(dict.fromkeys(_CYRILLIC.findall(name)))
    return Phrase(
        "in_name.cyrillic" if letters else "in_name.latin", name=shown(name), letters=letters
    )


class TrackLookup:
    """`held` stands for the locomotive's string, as if it were one more track."""

    def __init__(self, station: Station) -> None:
        self.station = station
        self._sidings = {siding.id for siding in station.sidings}
        ids = [track.id for track in station.tracks]
        self._real = Names("track", ids)
        self._held = [word for own in HELD.values() for word in own if word not in self._real]
        self.held = self._held[0] if self._held else ""
        self.names = Names("track", [*ids, *self._held])
        self.arriving: set[str] = set()
        for names in (self._real, self.names):
            names.offer("siding", (siding.id for siding in station.sidings))

    def standing(self, typed: str) -> str:
        """Where a wagon is at the start."""
        if typed in self.arriving:
            return typed
        return self.held if self.is_held(self.names.find(typed)) else self.dead_end(typed)

    def add_arrival(self, name: str) -> str:
        """A name for its wagons to stand under, which no track has."""
        key = name
        while key in self.names or self.names.resembles(key):
            key += "*"
        self.arriving.add(self.names.meet(key))
        return key

    def is_choice(self, text: str) -> bool:
        parts = split_tracks(text, self._real)
        return len(parts) > 1 and all(part in self._real for part in parts)

    def is_held(self, name: str) -> bool:
        return name in self._held

    def dead_end(self, typed: str) -> str:
        track = self._real.find(typed)
        if track not in self._sidings and track != self.station.assembly:
            raise InputError(self._is_running(track))
        return track

    def _is_running(self, track: str) -> str:
        cause = Phrase("in_name.running_track", name=shown(track))
        match self.station.meeting(track, End.FAR):
            case [other] if self.station.is_siding(other):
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
        with naming(column, "located.in_column"):
            return tuple(dict.fromkeys(map(find, split_tracks(text, self._real))))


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
