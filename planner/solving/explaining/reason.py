"""Puts an impasse into words: the trip, the cuts in the way, and the room that they lack."""

from planner.domain.replay import replay
from planner.domain.stock import Cut
from planner.domain.values import hundredths
from planner.domain.yard import Yard
from planner.solving.explaining.impasse import Impasse, first_trips
from planner.solving.explaining.words import amount, listed, slots

_MOST_SIDINGS = 8


class Standstill:
    """The yard at the trip that cannot be made."""

    def __init__(self, yard: Yard, impasse: Impasse) -> None:
        self._yard = yard
        state = replay(first_trips(yard, impasse.made), impasse.plan).states[-1]
        self.target = yard.cuts[yard.targets[impasse.made][1]]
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


def reason(yard: Yard, impasse: Impasse) -> str:
    made = impasse.made
    if not impasse.located:
        return (
            f"one of trips {made + 1} to {impasse.impossible} cannot be made, whatever is done "
            "before it; time ran out before it was found which"
        )
    stand = Standstill(yard, impasse)
    text = f"trip {made + 1}, {stand.target.id} on {stand.source}: "
    if too_long := _too_long(yard, stand):
        return text + too_long
    text += _no_room(yard, stand)
    if any(trip.pulls for trip in impasse.plan.trips):
        earlier = "trip 1" if made == 1 else f"trips 1 to {made}"
        text += f". That is after one way of making {earlier}; every other way fails here too"
    return text


def _too_long(yard: Yard, stand: Standstill) -> str | None:
    if yard.pull_limit is None:
        return None
    limit = hundredths(yard.pull_limit)
    lengths = [
        f"{cut.id} is {slots(cut.hundredths)} long"
        for cut in (*stand.blockers, stand.target)
        if cut.hundredths > limit
    ]
    return f"{listed(lengths)}; the pull limit is {amount(limit)}" if lengths else None


def _no_room(yard: Yard, stand: Standstill) -> str:
    """Names the cuts that fit nowhere or, where each would fit alone, all of them."""
    stuck = [cut for cut in stand.blockers if not stand.fits(cut)]
    cuts = stuck or stand.blockers
    usable = {siding for cut in cuts for siding in stand.open_to(cut)}
    needed = sum(cut.hundredths for cut in cuts)
    if stuck:
        parts = [listed([f"{cut.id} needs {slots(cut.hundredths)}" for cut in stuck], ", ")]
    else:
        sizes = listed([f"{cut.id} ({amount(cut.hundredths)})" for cut in cuts])
        parts = [f"{sizes} need {slots(needed)} together"]
    parts.append(_room(stand, usable))
    if not stuck and needed <= sum(stand.free[siding] for siding in usable):
        parts.append("no way of sharing the cuts out fits")
    parts += _rules(yard, stand, cuts)
    if len(cuts) < len(stand.blockers):
        parts.append(f"in the way are {listed([cut.id for cut in stand.blockers])}")
    return "; ".join(parts)


def _room(stand: Standstill, usable: set[str]) -> str:
    if not usable:
        return "no other siding may be used" if stand.free else "there is no other siding"
    sidings = [siding for siding in stand.free if siding in usable]
    roomiest = sorted(sidings, key=lambda siding: -stand.free[siding])[:_MOST_SIDINGS]
    parts = [f"{s} has {amount(stand.free[s])}" for s in sidings if s in roomiest]
    parts[0] += " free"
    return ", ".join(parts) + (", and no other has more" if len(sidings) > len(parts) else "")


def _rules(yard: Yard, stand: Standstill, cuts: list[Cut]) -> list[str]:
    closed = [siding for siding in stand.free if yard.station[siding].closed]
    limited = [
        f"{cut.id} may be left only on {listed(cut.only_on, ' or ')}"
        if cut.only_on
        else f"{cut.id} may be left nowhere"
        for cut in cuts
        if cut.only_on is not None
    ]
    shut = f"{listed(closed)} {'is' if len(closed) == 1 else 'are'} closed" if closed else ""
    return [text for text in (shut, listed(limited, ", ")) if text]
