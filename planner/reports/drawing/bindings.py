"""What each cut is bound for: a train, a siding, or nothing."""

import re
import string
from collections.abc import Iterator, Sequence
from itertools import chain, count

from attrs import evolve, frozen

from planner.domain.language import Language
from planner.domain.moves import Move
from planner.domain.plan import FreePlan, MadeUp
from planner.domain.replay import Replay
from planner.domain.train import Train
from planner.domain.yard import Yard
from planner.reports.groups import groups, in_turn

COLOURS = 7
"""As many as `templates/station.css` has."""

_NEVER = 10**9
_SHORT_KIND = 2
SHORT_SIDING = 3
"""The most letters of a siding's name that a single wagon has room for."""


@frozen
class Livery:
    """A train's colour, and the numbers of its blocks: for trips, those of its trips.

    Colours repeat, so it is pale until trip or visit `bright_from`, when the colour is free.
    """

    train: Train
    made_up: MadeUp | None
    style: str
    numbers: range
    bright_from: int


@frozen
class Binding:
    """A cut is labelled with its `tag` or its `siding`, and `text` says it in full.

    With a `siding`, the tag stands for it where its name is too long.
    `train` is the place of its train among the liveries.
    """

    style: str = "staying"
    text: str = ""
    tag: str | None = None
    siding: str | None = None
    train: int | None = None
    bright_from: int = 0


class Bindings:
    """A plan settles the choices: which cuts of a kind go, and to which of several sidings."""

    def __init__(self, yard: Yard, replay: Replay | None, say: Language) -> None:
        self.yard, self._replay, self.say = yard, replay, say
        self.is_free = bool(isinstance(replay.plan, FreePlan) if replay else yard.features)
        self.liveries: list[Livery] = []
        self.kinds = {} if replay else _tags(list(dict.fromkeys(yard.available.values())))
        self._bound = dict(self._for_sidings())
        bound_for = (own.siding for own in self._bound.values() if own.style == "delivery")
        self.siding_tags = _abbreviations(list(dict.fromkeys(filter(None, bound_for))))
        for name, own in self._bound.items():
            self._bound[name] = evolve(own, tag=self.siding_tags.get(own.siding or ""))
        for name in (name for name, own in yard.cuts.items() if own.fixed):
            self._bound[name] = Binding("fixed", say("picture.fixed"))
        for cut, kind in yard.available.items() if self.kinds else ():
            self._bound[cut] = Binding(
                "by-kind", say("picture.of_kind", kind=kind), self.kinds[kind]
            )
        for train, made_up in in_turn(yard, replay.trains if replay else ()):
            if train.cuts:
                self._add(train, made_up)

    def __getitem__(self, cut: str) -> Binding:
        return self._bound.get(cut, Binding())

    @property
    def has_deliveries(self) -> bool:
        return any(binding.style == "delivery" for binding in self._bound.values())

    def due(self, step: Sequence[Move]) -> tuple[str, ...]:
        """The cuts that stand out: the target of a trip, or those that a visit takes or leaves."""
        if not step or self._replay is None:
            return ()
        if not self.is_free:
            return (self.yard.targets[step[0].trip - 1][1],)
        visit = self._replay.visits[step[0].visit - 1]
        return visit.couple or visit.uncouple

    def _add(self, train: Train, made_up: MadeUp | None) -> None:
        first = self.liveries[-1].numbers.stop if self.liveries else 1
        style, bright_from = f"colour-{len(self.liveries) % COLOURS}", self._colour_free_from()
        numbers = range(first, first + len(train.cuts))
        self.liveries.append(Livery(train, made_up, style, numbers, bright_from))
        phrase = "picture.in_group" if self.is_free else "picture.target"
        for number, group in zip(numbers, groups(self.yard, train, made_up), strict=True):
            text = self.say(phrase, train=train.id, number=number)
            bound = Binding(
                style, text, str(number), train=len(self.liveries) - 1, bright_from=bright_from
            )
            self._bound |= dict.fromkeys(group.cuts, bound)

    def _colour_free_from(self) -> int:
        if len(self.liveries) < COLOURS:
            return 0
        earlier = self.liveries[-COLOURS]
        if not self.is_free or earlier.made_up is None:
            return earlier.numbers.stop
        return earlier.made_up.visits + 1 if earlier.made_up.leaves else _NEVER

    def _for_sidings(self) -> Iterator[tuple[str, Binding]]:
        starts = {cut.id: track for track, cuts in self.yard.stock.items() for cut in cuts}
        ends = self._replay.states[-1] if self._replay and self.is_free else {}
        settled = {cut: (track,) for track, cuts in ends.items() for cut in cuts}
        for cut in self.yard.cuts.values():
            if cut.deliver_to is not None:
                sidings = settled.get(cut.id, cut.deliver_to)
                text = self.say("picture.for_siding", track=" / ".join(sidings))
                # One that is only to be put back would drown those that must travel.
                style = "staying" if starts.get(cut.id) in sidings else "delivery"
                yield cut.id, Binding(style, text, siding="/".join(sidings))


def _abbreviations(sidings: Sequence[str]) -> dict[str, str]:
    """For each long name a tag of its own: "Rack 2" gives R2, and "Sulphur" Su."""
    tags: dict[str, str] = {}
    for name in (name for name in sidings if len(name) > SHORT_SIDING):
        words = re.findall(r"\d+|[^\W\d]+", name) or ["?"]
        last = words[-1][-2:] if words[-1].isdigit() else words[-1][0]
        usual = words[0][0] + last if len(words) > 1 else words[0][:2]
        choices = chain([usual, words[0][:3]], (f"{usual[0]}{number}" for number in count(1)))
        tags[name] = next(tag for tag in choices if tag not in (*sidings, *tags.values()))
    return tags


def _tags(kinds: Sequence[str]) -> dict[str, str]:
    """A wagon has room for a letter or two."""
    if all(len(kind) <= _SHORT_KIND for kind in kinds):
        return {kind: kind for kind in kinds}
    letters = string.ascii_uppercase
    return {
        kind: letters[index % len(letters)] + str(index // len(letters) or "")
        for index, kind in enumerate(kinds)
    }
