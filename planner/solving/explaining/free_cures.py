"""Changes that give a job of free working a plan. Each is offered only once it has been solved."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial, reduce
from itertools import islice
from typing import Protocol

from attrs import frozen

from planner.domain.advice import Cure, Reason
from planner.domain.language import Phrase
from planner.domain.values import hundredths
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.solving.explaining import changes
from planner.solving.explaining.obstacles import sidings_in_the_way
from planner.solving.explaining.safety import barrier_kinds, with_barriers
from planner.solving.explaining.trials import Trials
from planner.solving.explaining.words import Sentence

_MOST_TRIED, _MOST_OF_A_KIND = 12, 2
_MOST_KINDS = 5
"""Of barrier wagons, for the user to pick from."""

_Works = Callable[[Callable[[], Yard]], bool]
"""Whether a yard has a plan. It is not even built once time is up, and may turn out ill formed."""


class _Remedy(Protocol):
    """One kind of change, such as opening sidings."""

    def utmost(self, yard: Yard) -> Yard:
        """With all of it applied."""

    def least(self, yard: Yard, works: _Works) -> Iterator[Cure]:
        """The smallest changes that work, given that the utmost one does."""


def free_cures(yard: Yard, reason: Reason, trials: Trials) -> Iterator[Cure]:
    """Those that keep the job whole come first. Where no one kind is enough, they are combined."""

    def works(changed: Callable[[], Yard]) -> bool:
        with suppress(InputError):
            return not trials.spent and trials.has_plan(changed())
        return False

    def single_cures(remedies: Sequence[_Remedy]) -> Iterator[Cure]:
        for remedy in remedies:
            if works(partial(remedy.utmost, yard)):
                yield from remedy.least(yard, works)

    barriers = [
        _Whole(partial(with_barriers, kind=kind)) for kind in barrier_kinds(yard)[:_MOST_KINDS]
    ]
    of_yard = list(_remedies_of_the_yard(yard, reason))
    of_job = list(_remedies_of_the_job(yard, reason))
    cured = False
    for cure in single_cures([*barriers, *of_yard]):
        cured = True
        yield cure
    if not cured and (combined := _combined(yard, [*barriers[:1], *of_yard, *of_job], works)):
        yield combined
    yield from single_cures(of_job)


def _remedies_of_the_yard(yard: Yard, reason: Reason) -> Iterator[_Remedy]:
    """The least drastic first. Within each, what the reason names is tried first."""
    named_cuts, named_tracks = set(reason.cuts), set(reason.tracks)
    cuts = sorted(yard.cuts.values(), key=lambda cut: cut.id not in named_cuts)

    def room(name: str) -> int:
        taken = sum(cut.hundredths for cut in yard.stock.get(name, ()))
        return hundredths(yard.station[name].capacity or 0) - taken

    sidings = sorted(yard.station.dead_ends, key=lambda t: (t.id not in named_tracks, -room(t.id)))
    if yard.pull_limit is not None:
        yield _LongerPull()
    barring = (sidings_in_the_way(yard, name) for name in reason.tracks[:_MOST_TRIED])
    # As a running track, a siding would lose its limit on weight. No cure loosens a safety rule.
    clearable = (
        t for way in barring for t in way if not (yard.stock.get(t) or yard.station[t].max_tonnes)
    )
    for change, items in (
        (changes.kept_clear, list(dict.fromkeys(clearable))),
        (changes.opened, [track.id for track in sidings if track.closed]),
        (changes.unreserved, [track.id for track in sidings if track.reserved]),
        (changes.freed, [cut.id for cut in cuts if cut.only_on is not None]),
        (changes.unfixed, [cut.id for cut in cuts if cut.fixed]),
    ):
        if items:
            yield _ForItems(change, items)
    running = () if yard.station.is_tree else yard.station.running
    if headshunts := [track.id for track in running if track.capacity is not None]:
        yield _MoreRoom(headshunts, "cure.room_on_headshunts")
    yield _MoreRoom([t.id for t in sidings if not t.closed], "cure.room_everywhere")


def _remedies_of_the_job(yard: Yard, reason: Reason) -> Iterator[_Remedy]:
    """Of trains that are equally at fault, the last is left out."""
    named = set(reason.cuts)
    if changes.asking_less(yard, Sentence()):
        yield _Whole(partial(changes.asking_less, say=Sentence()))
    if deliveries := [cut.id for cut in yard.cuts.values() if cut.deliver_to]:
        deliveries.sort(key=lambda cut: cut not in named)
        yield _ForItems(changes.undelivered, deliveries)
    if trains := sorted(yard.trains, key=lambda train: not named.isdisjoint(train.named))[::-1]:
        yield _ForItems(changes.without_trains, [train.id for train in trains])


def _combined(yard: Yard, remedies: Sequence[_Remedy], works: _Works) -> Cure | None:
    """Starts with all remedies, drops those not needed, and then makes each of the rest small."""

    def works_with(others: Sequence[_Remedy], changed: Callable[[], Yard]) -> bool:
        return works(lambda: reduce(lambda now, other: other.utmost(now), others, changed()))

    if not works_with(remedies, lambda: yard):
        return None
    for remedy in reversed(remedies):
        others = [other for other in remedies if other is not remedy]
        if others and works_with(others, lambda: yard):
            remedies = others
    if len(remedies) == 1:
        return None
    cure: Cure | None = None
    for done, remedy in enumerate(remedies, start=1):
        least = remedy.least(cure.yard if cure else yard, partial(works_with, remedies[done:]))
        if (part := next(least, None)) is None:
            return None
        if cure is not None:
            text = Phrase("cure.both", first=cure, second=part)
            part = Cure(text, part.yard, cure.doubtful or part.doubtful)
        cure = part
    return cure


@frozen
class _ForItems:
    """A change that is made to some of the sidings, cuts or trains."""

    _change: Callable[[Yard, list[str], Sentence], Cure]
    _items: list[str]

    def utmost(self, yard: Yard) -> Yard:
        return self._cure(yard, self._items).yard

    def least(self, yard: Yard, works: _Works) -> Iterator[Cure]:
        def is_enough(items: list[str]) -> bool:
            return bool(items) and works(lambda: self._cure(yard, items).yard)

        singles = ([item] for item in self._items[:_MOST_TRIED] if len(self._items) > 1)
        enough = list(islice(filter(is_enough, singles), _MOST_OF_A_KIND))
        for items in enough or [_fewest(self._items, is_enough)]:
            yield self._cure(yard, items)

    def _cure(self, yard: Yard, items: list[str]) -> Cure:
        return self._change(yard, items, Sentence())


def _fewest(items: list[str], is_enough: Callable[[list[str]], bool]) -> list[str]:
    """Drops halves, then quarters and so on, from the end, while the rest is still enough."""
    step = len(items)
    while step > 1:
        step = (step + 1) // 2
        for at in reversed(range(0, len(items), step)):
            if is_enough(rest := items[:at] + items[at + step :]):
                items = rest
    return items


@frozen
class _Whole:
    """A change that is made in full or not at all."""

    _change: Callable[[Yard], Cure | None]

    def utmost(self, yard: Yard) -> Yard:
        return cure.yard if (cure := self._change(yard)) else yard

    def least(self, yard: Yard, works: _Works) -> Iterator[Cure]:
        if cure := self._change(yard):
            yield cure


class _LongerPull:
    def utmost(self, yard: Yard) -> Yard:
        return self._cure(yard, _all_units(yard)).yard

    def least(self, yard: Yard, works: _Works) -> Iterator[Cure]:
        units = _least_units(lambda units: works(lambda: self._cure(yard, units).yard), yard)
        yield self._cure(yard, units)

    def _cure(self, yard: Yard, more_units: int) -> Cure:
        unit = _unit(yard)
        length = (hundredths(yard.pull_limit or 0) // unit + more_units) * unit
        return changes.with_pull(yard, length, Sentence())


@frozen
class _MoreRoom:
    """The fewest more slots on one of the tracks or, if no one track will do, on each."""

    _tracks: list[str]
    _key_for_all: str

    def utmost(self, yard: Yard) -> Yard:
        return changes.grown(yard, self._tracks, _all_units(yard) * _unit(yard))

    def least(self, yard: Yard, works: _Works) -> Iterator[Cure]:
        unit, most, say = _unit(yard), _all_units(yard), Sentence()

        def is_enough(tracks: list[str], units: int) -> bool:
            return works(lambda: changes.grown(yard, tracks, units * unit))

        def cure(key: str, tracks: list[str], units: int) -> Cure:
            slots = say.slots(units * unit, "more_slots")
            text = say(key, slots=slots, siding=say.track(tracks[0]))
            return changes.with_room(yard, tracks, units * unit, text, say)

        tried = self._tracks[:_MOST_TRIED]
        found = changes.least_room(
            yard, tried, unit, most, lambda t, n: is_enough([t], n), _MOST_OF_A_KIND
        )
        for units, track in found:
            yield cure("cure.room", [track], units)
        if not found:
            units = _least_units(partial(is_enough, self._tracks), yard)
            yield cure(self._key_for_all, self._tracks, units)


def _least_units(is_enough: Callable[[int], bool], yard: Yard) -> int:
    """As many as all the cuts take are known to be enough."""
    most = _all_units(yard)
    return changes.least(lambda units: units == most or is_enough(units), most) or most


def _unit(yard: Yard) -> int:
    return math.gcd(*(cut.hundredths for cut in yard.cuts.values()), 100)


def _all_units(yard: Yard) -> int:
    return max(1, sum(cut.hundredths for cut in yard.cuts.values()) // _unit(yard))
