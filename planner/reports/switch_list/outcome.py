"""What a plan leaves behind: its trains, and the wagons on the sidings."""

from collections.abc import Collection, Iterator
from itertools import groupby

from attrs import frozen

from planner.domain.blocks import OfKind
from planner.domain.language import Language
from planner.domain.replay import Replay
from planner.domain.stock import Cut
from planner.domain.yard import Yard
from planner.reports import wagons
from planner.reports.groups import Group, groups, in_turn
from planner.reports.marks import numbered_marks
from planner.reports.switch_list.clock import Clock


@frozen
class Listed:
    """A cut as a line of a train's make-up or of a siding's stock."""

    cut: str
    wagons: int
    numbers: str
    marks: str


@frozen
class TrainPart:
    """`make_up` reads from the buffer stop, and `runs` says the same in brief."""

    id: str
    heading: str
    ready: str
    make_up: tuple[Listed, ...]
    runs: str


@frozen
class SidingPart:
    """`cuts` read from the exit inwards, and `run` says the same in brief."""

    id: str
    heading: str
    used: float
    capacity: float
    cuts: tuple[Listed, ...]
    run: str


def trains(
    replay: Replay, clock: Clock, say: Language, hidden: Collection[str]
) -> Iterator[TrainPart]:
    yard, minutes = replay.yard, replay.times(clock.timing).after_visits
    for train, made_up in in_turn(yard, replay.trains):
        assert made_up is not None
        cuts = [yard.cuts[cut] for cut in made_up.cuts]
        ready = clock.time(minutes[made_up.visits], say)
        count = say.count("wagons", sum(cut.count for cut in cuts))
        kind = "list.made_up" if made_up.leaves else "list.made_up_on"
        yield TrainPart(
            train.id,
            say(kind, train=train.id, wagons=count, time=ready, track=made_up.track),
            ready,
            tuple(_listed(cut, cut.numbers[::-1], hidden) for cut in cuts),
            "; ".join(_runs(yard, groups(yard, train, made_up), say)),
        )


def sidings(replay: Replay, say: Language, hidden: Collection[str]) -> Iterator[SidingPart]:
    for siding in replay.yard.station.sidings:
        cuts = [replay.yard.cuts[cut] for cut in replay.states[-1][siding.id]]
        used, capacity = sum(cut.hundredths for cut in cuts) / 100, siding.capacity or 0
        yield SidingPart(
            siding.id,
            say(
                "list.siding", track=siding.id, used=say.number(used), capacity=say.number(capacity)
            ),
            used,
            capacity,
            tuple(_listed(cut, cut.numbers, hidden) for cut in cuts),
            wagons.run(cuts, say) if cuts else say("list.empty"),
        )


def _listed(cut: Cut, numbers: tuple[str, ...], hidden: Collection[str]) -> Listed:
    return Listed(cut.id, cut.count, ", ".join(numbers), numbered_marks([cut], hidden))


def _runs(yard: Yard, blocks: Iterator[Group], say: Language) -> Iterator[str]:
    """A run for each block that left a choice, and one for neighbours in a fixed order."""
    for choice, own in groupby(blocks, lambda g: None if isinstance(g.block, str) else g.block):
        cuts = [yard.cuts[cut] for group in own for cut in group.cuts]
        run = wagons.run(cuts, say, from_buffer_stop=True)
        yield f"{run} ({choice.kind})" if isinstance(choice, OfKind) else run
