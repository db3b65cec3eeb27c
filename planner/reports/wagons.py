"""Wagons in words: their numbers, and where to part them."""

from collections.abc import Sequence

from planner.domain.language import Language
from planner.domain.stock import Cut


def with_end_numbers(cut: Cut) -> str:
    """The cut's name, and the numbers by which a shunter finds its two ends."""
    numbers = cut.numbers
    ends = ", ".join(numbers) if len(numbers) <= 2 else f"{numbers[0]} … {numbers[-1]}"
    return f"{cut.id} ({ends})" if numbers else cut.id


def run(cuts: Sequence[Cut], say: Language, *, from_buffer_stop: bool = False) -> str:
    """Neighbours as one: how many, and the wagons at the two ends."""
    count = say.count("wagons", sum(cut.count for cut in cuts))
    return f"{count}, {ends(cuts, say, from_buffer_stop=from_buffer_stop)}"


def ends(cuts: Sequence[Cut], say: Language, *, from_buffer_stop: bool = False) -> str:
    near, far = (-1, 0) if from_buffer_stop else (0, -1)
    first, last = end_wagon(cuts[0], near, say), end_wagon(cuts[-1], far, say)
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
