"""A user's side constraints, and the names by which they speak of a problem."""

import json
import traceback
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from attrs import frozen

from planner.domain.ticks import Ticks
from planner.domain.yard import Yard
from planner.errors import InputError

NO_BOUND = -(2**63)
"""For the first stage, where a penalty may take it below any number."""


class Text(NamedTuple):
    """Constraints in MiniZinc, and the file that they are from, if any."""

    text: str
    path: str | None = None


@frozen(kw_only=True)
class Names:
    """What the numbers of a problem stand for, and where the cuts are that it leaves out."""

    yard: Yard
    cuts: tuple[str, ...]
    """By number. In a day, these are the first forms."""
    tracks: tuple[str, ...]
    """By number. Trips leave out the assembly track, and a fixed cut may make two of one siding."""
    kinds: tuple[str | None, ...]
    """By form."""
    parked: Mapping[str, tuple[str, int]]
    """The siding of each cut that can never move, and its place there from the near end."""
    stops: tuple[str | None, ...]
    """By track: the fixed cut that serves as its buffer stop."""
    ticks: Ticks | None
    """The unit of the clock. Trips have none."""

    @property
    def all_tracks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.tracks, self.yard.assembly)))

    @property
    def all_kinds(self) -> list[str]:
        kinds = {*self.kinds, *(cut.kind for cut in self.yard.cuts.values())}
        return sorted(kind for kind in kinds if kind is not None)

    @property
    def trains(self) -> list[str]:
        """By trip."""
        return [train for train, _ in self.yard.targets]

    def legend(self) -> Iterator[tuple[int, str]]:
        """For exports: each cut and track, by number. A cut that is left out has -1."""
        number = {cut: n for n, cut in enumerate(self.cuts)}
        for name, cut in self.yard.cuts.items():
            marks = {wagon: dict(own) for wagon, own in cut.marks.items()}
            about = {"wagons": cut.count, "kind": cut.kind, "class": cut.classes, "marks": marks}
            yield number.get(name, -1), f"cut {json.dumps({'id': name, **about})}"
        yield from ((n, f"track {json.dumps({'id': own})}") for n, own in enumerate(self.tracks))


@frozen(kw_only=True)
class Side:
    """A problem with one keeps every plan, as no plan can stand in for another.

    The constraints may add a *penalty* to the objective. A cost then has it after its counts.
    """

    names: Names
    constraints: Callable[..., Any] | Text | None
    """None in an export, whose user adds them later."""
    rate: int
    """What one unit of the penalty adds to the first stage."""
    least_penalty: int | None = None
    """The user's word that no plan of any length has less."""
    horizon: int | None = None
    """The most visits to try."""


def located(error: BaseException) -> InputError:
    """For an exception in the user's Python: its innermost line in the file that was called."""
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError):
        return InputError(f"line {error.lineno}: {error.msg}", error.filename)
    # The first frame is the planner's, which caught it.
    if not (frames := traceback.extract_tb(error.__traceback__)[1:]):
        return InputError(cause, "constraints")
    own = [frame for frame in frames if frame.filename == frames[0].filename][-1]
    return InputError(f"line {own.lineno}: {' '.join(cause.split())}", own.filename)
