"""The short form: a line for each visit, and one for each train that is ready."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from attrs import frozen

from planner.domain.language import Language
from planner.domain.plan import Visit
from planner.domain.positions import Positions
from planner.domain.replay import Replay
from planner.domain.yard import Yard
from planner.reports import marks, wagons
from planner.reports.form import Form
from planner.reports.switch_list.clock import Clock


@frozen
class VisitLine:
    """`time` is when the locomotive sets out. `ends` names the first and the last wagon."""

    number: int
    time: str
    track: str
    couples: bool
    action: str
    wagons: int
    ends: str
    run: str
    parting: str
    in_hand: int
    marks: str


@frozen
class Notice:
    """That a train is ready, and by when it must be gone."""

    time: str
    track: str
    text: str


def short_form(
    replay: Replay, clock: Clock, say: Language, hidden: Collection[str] = ()
) -> Iterator[VisitLine | Notice]:
    """`hidden` are the labels of marks to leave out."""
    yard, minutes = replay.yard, replay.times(clock.timing).after_visits
    ready = notices(replay, clock, say)
    hidden = {*hidden, *marks.on_every_wagon(yard)}
    positions = Positions(yard, replay.trains)
    yield from ready.get(0, ())
    for number, moves in enumerate(Form.SHORT.steps(replay.moves), start=1):
        for move in moves:
            positions.make(move)
        visit = replay.visits[number - 1]
        cuts = [yard.cuts[cut] for cut in visit.couple or visit.uncouple]
        yield VisitLine(
            number=number,
            time=clock.time(minutes[number - 1], say),
            track=visit.to,
            couples=bool(visit.couple),
            action=_action(visit, say),
            wagons=sum(cut.count for cut in cuts),
            ends=wagons.ends(cuts, say),
            run=wagons.run(cuts, say),
            parting=_parting(yard, positions, visit.to, say),
            in_hand=sum(yard.cuts[cut].count for cut in positions.carried),
            # The crew needs them on taking the wagons, not again on leaving them.
            marks=marks.counted_marks(cuts, say, hidden) if visit.couple else "",
        )
        yield from ready.get(number, ())


def notices(replay: Replay, clock: Clock, say: Language) -> Mapping[int, Sequence[Notice]]:
    """By the number of the visit that they follow; 0 is the start."""
    times = [clock.time(minutes, say) for minutes in replay.times(clock.timing).after_visits]
    visits = enumerate(replay.visits, start=1)
    to_assembly = [number for number, visit in visits if visit.to == replay.yard.assembly]
    found: dict[int, list[Notice]] = defaultdict(list)
    for train in replay.trains:
        time, later = times[train.visits], bisect_right(to_assembly, train.visits)
        ready = say("list.ready", train=train.train, track=train.track, time=time)
        if not train.leaves:
            text = say("visit.stays", ready=ready)
        elif later < len(to_assembly):
            due = to_assembly[later]
            text = say("visit.take_away_before", ready=ready, number=due, time=times[due - 1])
        else:
            text = say("visit.take_away", ready=ready)
        found[train.visits].append(Notice(time, train.track, text))
    return found


def start_notes(yard: Yard, say: Language) -> Iterator[str]:
    """Nothing for a locomotive that starts as usual: light, on the assembly track."""
    at, holding = yard.locomotive.at, yard.locomotive.holding
    if holding:
        run = wagons.run(holding, say)
        yield say("visit.starts_with", track=yard.assembly if at is None else at, run=run)
    elif at is not None:
        yield say("visit.starts", track=at)


def visit_text(yard: Yard, visit: Visit, say: Language) -> str:
    run = wagons.run([yard.cuts[cut] for cut in visit.couple or visit.uncouple], say)
    return say("visit.order", track=visit.to, action=_action(visit, say), run=run)


def _action(visit: Visit, say: Language) -> str:
    return say("visit.couple" if visit.couple else "visit.leave")


def _parting(yard: Yard, positions: Positions, track: str, say: Language) -> str:
    """After coupling as after uncoupling, it is behind the last wagon in hand."""
    if not positions.standing[track]:
        return say("visit.take_all")
    if not positions.carried:
        return say("visit.at_locomotive")
    return say("visit.after", wagon=wagons.end_wagon(yard.cuts[positions.carried[-1]], -1, say))
