"""What a result says where there is no plan. Both are text, and a file keeps only the text."""

from collections.abc import Iterable
from typing import Self

from planner.domain.language import Phrase
from planner.domain.yard import Yard


class Reason(Phrase):
    """Why there is no plan, with the ids of the `cuts` and `tracks` that it is about."""

    cuts: tuple[str, ...]
    tracks: tuple[str, ...]

    def __new__(cls, text: str, cuts: Iterable[str] = (), tracks: Iterable[str] = ()) -> Self:
        reason = cls.of(text)
        reason.cuts, reason.tracks = tuple(cuts), tuple(tracks)
        return reason


class Cure(Phrase):
    """A change that gives a plan, with the `yard` as that change leaves it.

    One that is `doubtful` asks a track for more slots than its length holds, and says so.
    """

    yard: Yard
    doubtful: bool

    def __new__(cls, text: str, yard: Yard, doubtful: bool = False) -> Self:
        cure = cls.of(text)
        cure.yard, cure.doubtful = yard, doubtful
        return cure
