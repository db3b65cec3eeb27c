"""Puts the failing trip into words: its target, the cuts in the way, and the room they lack."""

from planner.domain.language import joined
from planner.domain.replay import replay
from planner.domain.stock import Cut
from planner.domain.values import hundredths
from planner.domain.yard import Yard
from planner.solving.explaining.failing_trip import FailingTrip, first_trips
from planner.solving.explaining.words import Sentence

_MOST_SIDINGS = 8


class Standstill:
    """The yard at the trip that cannot be made."""

    def __init__(self, yard: Yard, failing: FailingTrip) -> None:
        self._yard = yard
        state = replay(first_trips(yard, failing.made), failing.plan).states[-1]
        self.target = yard.cuts[yard.targets[failing.made][1]]
        self.source = next(siding for siding in state if self.target.id in state[siding])
        in_the_way = state[self.source][: state[self.source].index(self.target.id)]
        self.blockers = [yard.cuts[cut] for cut in in_the_way]
        self.free = {
            siding.id: hundredths(siding.capacity or 0)
            - sum(yard.cuts[cut].hundredths for cut in state.get(siding.id, ()))
            for siding in yard.station.sidings
            if siding.id != self.source
        }

    def open_to(self, cut: Cut) -> list[str]:
        """The sidings that the rules let a blocker go to, room aside."""
        permitted = self.free if cut.only_on is None else set(cut.only_on)
        return [s for s in self.free if s in permitted and not self._yard.station[s].closed]

    def fits(self, cut: Cut) -> bool:
        return any(self.free[siding] >= cut.hundredths for siding in self.open_to(cut))


def reason(yard: Yard, failing: FailingTrip) -> str:
    made, say = failing.made, Sentence()
    if not failing.located:
        return say("no_cause.unlocated", first=made + 1, last=failing.impossible)
    stand = Standstill(yard, failing)
    target = say.cut(stand.target)
    too_long = _too_long(yard, stand, say)
    cause = too_long or _no_room(yard, stand, say)
    text = say(
        "reason.trip", number=made + 1, cut=target, siding=say.track(stand.source), cause=cause
    )
    if not too_long and any(trip.pulls for trip in failing.plan.trips):
        return say("reason.after_one" if made == 1 else "reason.after_many", reason=text, last=made)
    return text


def _too_long(yard: Yard, stand: Standstill, say: Sentence) -> str | None:
    if yard.pull_limit is None:
        return None
    limit = hundredths(yard.pull_limit)
    cuts = [cut for cut in (*stand.blockers, stand.target) if cut.hundredths > limit]
    if not cuts:
        return None
    lengths = say.listed(cuts, lambda cut: _with_slots("reason.length", cut, say))
    return say("reason.pull_limit", lengths=lengths, amount=say.amount(limit))


def _no_room(yard: Yard, stand: Standstill, say: Sentence) -> str:
    """Names the cuts that fit nowhere or, where each would fit alone, all of them."""
    stuck = [cut for cut in stand.blockers if not stand.fits(cut)]
    cuts = stuck or stand.blockers
    usable = {siding for cut in cuts for siding in stand.open_to(cut)}
    needed = sum(cut.hundredths for cut in cuts)
    if stuck:
        parts = [say.listed(stuck, lambda cut: _with_slots("reason.needs", cut, say), "comma")]
    else:
        sizes = say.listed(cuts, say.sized_cut)
        parts = [say("reason.need_together", cuts=sizes, slots=say.slots(needed))]
    parts.append(_room(stand, usable, say))
    if not stuck and needed <= sum(stand.free[siding] for siding in usable):
        parts.append(say("reason.no_sharing"))
    if closed := [siding for siding in stand.free if yard.station[siding].closed]:
        parts.append(say.about("reason.closed", closed, say.track))
    if limited := [cut for cut in cuts if cut.only_on is not None]:
        parts.append(say.listed(limited, lambda cut: _only_on(cut, say), "comma"))
    if len(cuts) < len(stand.blockers):
        parts.append(say("reason.in_the_way", cuts=say.listed(stand.blockers, say.cut)))
    return joined("; ", parts)


def _with_slots(key: str, cut: Cut, say: Sentence) -> str:
    return say(key, cut=say.cut(cut), slots=say.slots(cut.hundredths))


def _room(stand: Standstill, usable: set[str], say: Sentence) -> str:
    if not usable:
        return say("reason.no_usable_siding" if stand.free else "reason.no_siding")
    sidings = [siding for siding in stand.free if siding in usable]
    roomiest = sorted(sidings, key=lambda siding: -stand.free[siding])[:_MOST_SIDINGS]
    parts: list[str] = []
    for siding in sorted(roomiest, key=sidings.index):
        key = "reason.next_free" if parts else "reason.first_free"
        parts.append(say(key, siding=say.track(siding), amount=say.amount(stand.free[siding])))
    if len(sidings) > len(roomiest):
        parts.append(say("reason.none_roomier"))
    return joined(", ", parts)


def _only_on(cut: Cut, say: Sentence) -> str:
    if not cut.only_on:
        return say("reason.nowhere", cut=say.cut(cut))
    return say.about("reason.only_on", cut.only_on, say.track, "or", cut=say.cut(cut))
