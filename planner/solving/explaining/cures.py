"""Changes that give a yard a plan of trips. Each is offered only once it has been solved."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice

from attrs import evolve

from planner.domain.advice import Cure
from planner.domain.language import Phrase
from planner.domain.objective import Objective
from planner.domain.yard import Yard
from planner.ir.trips import facts
from planner.ir.trips.lowering import lower
from planner.solving.explaining import changes
from planner.solving.explaining.failing_trip import FailingTrip, first_trips
from planner.solving.explaining.reason import Standstill
from planner.solving.explaining.trials import Trials
from planner.solving.explaining.words import Sentence

_MOST_TRIED, _MOST_OF_A_KIND = 12, 2


def cures(yard: Yard, failing: FailingTrip, trials: Trials) -> Iterator[Cure]:
    """Changes that let all the trains be built, then the trains that can be built as it is."""
    longer = _longer_pull(yard, Sentence())
    if longer and trials.has_plan(longer.yard):
        yield longer
    else:
        # No room makes up for a cut that is too long, so every other cure comes on top of that.
        base, stand = longer.yard if longer else yard, Standstill(yard, failing)
        for cure in chain(
            _eased_rules(base, stand, trials),
            _more_room(base, failing, stand, trials, Sentence()),
        ):
            text = Phrase("cure.both", first=longer, second=cure) if longer else cure
            yield Cure(text, cure.yard, cure.doubtful)
    yield from _fewer_trains(yard, failing, trials, Sentence())


def _longer_pull(yard: Yard, say: Sentence) -> Cure | None:
    lowered = lower(yard, Objective())
    overlong = facts.overlong_cuts(lowered.problem)
    if not overlong:
        return None
    length = max(lowered.problem.size[cut] for cut in overlong) * lowered.unit
    return changes.with_pull(yard, length, say)


def _eased_rules(yard: Yard, stand: Standstill, trials: Trials) -> Iterator[Cure]:
    closed = [siding.id for siding in yard.station.sidings if siding.closed]
    closed.sort(key=lambda siding: -stand.free.get(siding, 0))
    yield from _one_or_all(
        closed, lambda sidings: changes.opened(yard, sidings, Sentence()), trials
    )
    in_the_way = {cut.id for cut in stand.blockers}
    limited = [cut.id for cut in yard.cuts.values() if cut.only_on is not None]
    limited.sort(key=lambda cut: cut not in in_the_way)
    yield from _one_or_all(limited, lambda cuts: changes.freed(yard, cuts, Sentence()), trials)


def _one_or_all(
    items: list[str], change: Callable[[list[str]], Cure], trials: Trials
) -> Iterator[Cure]:
    if not items or not trials.has_plan((whole := change(items)).yard):
        return
    singles = (change([item]) for item in items[:_MOST_TRIED])
    working = (cure for cure in singles if trials.has_plan(cure.yard))
    yield from list(islice(working, _MOST_OF_A_KIND)) or [whole]


def _more_room(
    yard: Yard, failing: FailingTrip, stand: Standstill, trials: Trials, say: Sentence
) -> Iterator[Cure]:
    """The fewest more slots on one siding or, if no one siding will do, on each."""
    unit = math.gcd(*(cut.hundredths for cut in yard.cuts.values()), 100)
    sidings = [siding.id for siding in yard.station.sidings if not siding.closed]
    sidings.sort(key=lambda siding: -stand.free.get(siding, -1))
    most = sum(cut.hundredths for cut in yard.cuts.values()) // unit

    def is_enough(grown: list[str], units: int) -> bool:
        return not trials.spent and trials.has_plan(changes.grown(yard, grown, units * unit))

    def cure(key: str, grown: list[str], units: int, **values: str) -> Cure:
        text = say(key, slots=say.slots(units * unit, "more_slots"), **values)
        if _gets_past(changes.grown(yard, grown, (units - 1) * unit), failing, trials):
            text = say("cure.later_trips", cure=text)
        return changes.with_room(yard, grown, units * unit, text, say)

    found = changes.least_room(
        yard, sidings[:_MOST_TRIED], unit, most, lambda t, n: is_enough([t], n), _MOST_OF_A_KIND
    )
    for units, siding in found:
        yield cure("cure.room", [siding], units, siding=say.track(siding))
    if not found and (each := changes.least(partial(is_enough, sidings), most)):
        yield cure("cure.room_everywhere", sidings, each)


def _gets_past(yard: Yard, failing: FailingTrip, trials: Trials) -> bool:
    """Whether this yard can make the trip that the reason names, and go on to a later one."""
    if not failing.located or failing.impossible == len(yard.targets):
        return False
    return trials.has_plan(first_trips(yard, failing.impossible))


def _fewer_trains(
    yard: Yard, failing: FailingTrip, trials: Trials, say: Sentence
) -> Iterator[Cure]:
    """The trains completed before the failing trip, and each later one that can be added."""
    begun = first_trips(yard, failing.made)
    kept = [
        train for train, whole in zip(begun.trains, yard.trains, strict=False) if train == whole
    ]
    for train in yard.trains[len(kept) + 1 :]:
        if not trials.spent and trials.has_plan(evolve(yard, trains=[*kept, train])):
            kept.append(train)
    if any(train.cuts for train in kept):
        built = say.about("name.trains", [train.id for train in kept], str)
        left_out = say.about("name.trains", [t.id for t in yard.trains if t not in kept], str)
        text = say("cure.fewer_trains", built=built, left_out=left_out)
        yield Cure(text, evolve(yard, trains=kept))
    elif failing.made:
        name, last = yard.targets[failing.made - 1]
        yield Cure(say("cure.part_of_train", train=name, cut=say.cut(yard.cuts[last])), begun)
