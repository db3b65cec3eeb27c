"""Wagons in words: their numbers, and where to part them."""

from collections.abc import Iterable, Mapping, Sequence

from attrs import evolve

from planner.domain.language import Language
from planner.domain.stock import Cut
from planner.domain.track import End
from planner.domain.yard import Yard


def seen_from(
    yard: Yard, names: Iterable[str], end: End, now: Mapping[str, Cut] | None = None
) -> list[Cut]:
    """The cuts in the order given, each with its wagon numbers as they are met from that end.

    `now` has them as operations have left them.
    """
    cuts = [(now or yard.cuts)[name] for name in names]
    if end is End.NEAR:
        return cuts
    return [evolve(cut, wagons=cut.numbers[::-1]) if len(cut.numbers) > 1 else cut for cut in cuts]


def with_end_numbers(cut: Cut) -> str:
    """The cut's name, and the numbers by which a shunter finds its two ends."""
    numbers = cut.numbers
    ends = ", ".join(numbers) if len(numbers) <= 2 else f"{numbers[0]} … {numbers[-1]}"
    return f"{cut.id} ({ends})" if numbers else cut.id


def run(cuts: Sequence[Cut], say: Language) -> str:
    """Neighbours as one: how many, and the wagons at the two ends."""
    return f"{say.count('wagons', sum(cut.count for cut in cuts))}, {ends(cuts, say)}"


def ends(cuts: Sequence[Cut], say: Language) -> str:
    first, last = end_wagon(cuts[0], 0, say), end_wagon(cuts[-1], -1, say)
    return first if first == last else say("parting.run", first=first, last=last)


def parting(kept: Sequence[Cut], left: Cut, say: Language) -> str:
    """Where to uncouple so that the locomotive keeps `kept`, and `left` stays standing."""
    far = end_wagon(left, 0, say)
    if not kept:
        return say("parting.locomotive", far=far)
    count = sum(cut.count for cut in kept)
    return say("parting.wagons", count=count, near=end_wagon(kept[-1], -1, say), far=far)


def end_wagon(cut: Cut, end: int, say: Language) -> str:
    """The number of the wagon at an end of a cut or, for want of one, the name of the cut."""
    if cut.numbers:
        return say("parting.wagon", name=cut.numbers[end])
    return say("parting.cut", name=cut.id)
