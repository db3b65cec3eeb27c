"""The unknowns of each state and visit. Items are numbered as in `ir.free.couplings`."""

from collections.abc import Iterable

from attrs import frozen

from planner.backends.cpsat.logic import Literal, Logic, Sum, no, total
from planner.ir import FreeProblem
from planner.ir.free.couplings import first_neighbours, first_stacks

LOCOMOTIVE = -1
"""It heads the string, and has an inner neighbour as a cut does."""


class OneOf(dict[int, Literal]):
    """For each value, whether it is the one. A value that is left out never is."""

    def __missing__(self, value: int) -> Literal:
        return False


@frozen(kw_only=True)
class State:
    """The yard between two steps. A cut that has left keeps its neighbour, and stands nowhere.

    In a day, a cut goes by the number of its first form. Until it arrives, it is like one that has
    left from the buffer stop of the assembly track.
    """

    end: OneOf
    """The end at which the locomotive is."""
    track: OneOf
    """The track of that end."""
    far: Literal
    """Whether that is a far end. Through sidings are seen from this side."""
    far_end: OneOf
    """The last cut of the string, or else the locomotive."""
    inner: dict[int, OneOf]
    """For the locomotive and each cut, its inner neighbour. The far end has none."""
    outermost: list[OneOf]
    """For each track, the cut at its exit, or else its buffer stop."""
    held: list[Literal]
    stands: list[OneOf]
    """For each cut, its track, unless it is held or has left."""
    form: list[OneOf]
    """For each cut, the form that it has."""
    due: OneOf
    """The number of trains that have left, which is that of the next."""
    departed: Literal
    """Whether a train left after the visit before."""


def first_state(problem: FreeProblem) -> State:
    row = (LOCOMOTIVE, *problem.holding)
    inner = first_neighbours(problem) | dict(zip(row[:1], problem.holding, strict=False))
    cuts, arriving = first_forms(problem), problem.day.arrivals if problem.day else ()
    inner |= {cut: problem.cuts + problem.assembly for own in arriving for cut in own.cuts}
    return State(
        end=_known(problem.start),
        track=_known(problem.track_at(problem.start)),
        far=problem.is_far(problem.start),
        far_end=_known(row[-1]),
        inner={item: _known(inner.get(item)) for item in (LOCOMOTIVE, *cuts)},
        outermost=[
            _known(stack[-1] if stack else problem.cuts + track)
            for track, stack in enumerate(first_stacks(problem))
        ],
        held=[cut in problem.holding for cut in cuts],
        stands=[_known(problem.home.get(cut)) for cut in cuts],
        form=list(map(_known, cuts)),
        due=_known(0),
        departed=False,
    )


def first_forms(problem: FreeProblem) -> range:
    return problem.day.first_forms if problem.day else range(problem.cuts)


def all_items(problem: FreeProblem) -> list[int]:
    return [*first_forms(problem), *range(problem.cuts, problem.cuts + problem.tracks)]


def size_of(problem: FreeProblem, cuts: Iterable[Literal]) -> Sum:
    """All the forms of a cut have its size."""
    return total(zip(problem.size, cuts, strict=False))


def choice(
    logic: Logic, values: Iterable[int], *, unless: Literal = False, name: str = ""
) -> OneOf:
    """Exactly one of the values, or else none and `unless`."""
    chosen = OneOf({value: logic.fresh(name and f"{name}_{value}") for value in values})
    logic.exactly_one([*chosen.values(), unless])
    return chosen


def equate(logic: Logic, one: OneOf, other: OneOf, *given: Literal) -> None:
    """The two are the same value wherever all of `given` hold."""
    excuses = [no(literal) for literal in given]
    if not any(excuse is True for excuse in excuses):
        for first, second in ((one, other), (other, one)):
            for value, literal in first.items():
                logic.clause(*excuses, no(literal), second[value])


def _known(value: int | None) -> OneOf:
    return OneOf() if value is None else OneOf({value: True})
