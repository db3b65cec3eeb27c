"""The short form: a line for each visit, with the notices between them."""

from collections.abc import Collection, Iterator

from attrs import frozen

from planner.domain.language import Language
from planner.domain.plan import Visit
from planner.domain.positions import Positions
from planner.domain.replay import Replay
from planner.domain.yard import Yard
from planner.reports import marks, wagons
from planner.reports.ends import end_name, place_name
from planner.reports.form import Form
from planner.reports.switch_list.clock import Clock
from planner.reports.switch_list.notices import Notice as Notice
from planner.reports.switch_list.notices import Notices


@frozen
class VisitLine:
    """`time` is when the locomotive sets out. `ends` names the first and the last wagon.

    `end` is the end of the track, which in a tree needs no name. `marks` names the wagons
    that bear each mark, and `counted_marks` only counts them.
    """

    number: int
    time: str
    track: str
    end: str
    couples: bool
    action: str
    wagons: int
    ends: str
    run: str
    parting: str
    in_hand: int
    marks: str
    counted_marks: str

    @property
    def place(self) -> str:
        return f"{self.track} ({self.end})" if self.end else self.track


def short_form(
    replay: Replay, clock: Clock, say: Language, hidden: Collection[str] = ()
) -> Iterator[VisitLine | Notice]:
    """`hidden` are the labels of marks to leave out."""
    yard, notices = replay.yard, Notices(replay, clock, say)
    hidden = {*hidden, *marks.on_every_wagon(yard)}
    positions = Positions(yard, replay.trains)
    yield from notices.after[0]
    for number, moves in enumerate(Form.SHORT.steps(replay.moves), start=1):
        for move in moves:
            positions.make(move)
        visit = replay.visits[number - 1]
        cuts = wagons.seen_from(yard, visit.couple or visit.uncouple, visit.end)
        yield from notices.before[number]
        yield VisitLine(
            number=number,
            time=notices.start(number),
            track=visit.to,
            end="" if yard.station.is_tree else end_name(yard, visit.end, say),
            couples=bool(visit.couple),
            action=_action(visit, say),
            wagons=sum(cut.count for cut in cuts),
            ends=wagons.ends(cuts, say),
            run=wagons.run(cuts, say),
            parting=_parting(yard, positions, visit, say),
            in_hand=sum(yard.cuts[cut].count for cut in positions.carried),
            # The crew needs them on taking the wagons, not again on leaving them.
            marks=marks.located_marks(cuts, say, hidden) if visit.couple else "",
            counted_marks=marks.counted_marks(cuts, say, hidden) if visit.couple else "",
        )
        yield from notices.after[number]


def start_notes(yard: Yard, say: Language) -> Iterator[str]:
    """Nothing for a locomotive that starts as usual: light, on the assembly track of a tree."""
    place = place_name(yard, yard.start_track, yard.start_end, say)
    if holding := [cut.id for cut in yard.locomotive.holding]:
        run = wagons.run(wagons.seen_from(yard, holding, yard.start_end), say)
        yield say("visit.starts_with", place=place, run=run)
    elif yard.locomotive.at is not None or not yard.station.is_tree:
        yield say("visit.starts", place=place)


def visit_text(yard: Yard, visit: Visit, say: Language) -> str:
    run = wagons.run(wagons.seen_from(yard, visit.couple or visit.uncouple, visit.end), say)
    place = place_name(yard, visit.to, visit.end, say)
    return say("visit.order", place=place, action=_action(visit, say), run=run)


def _action(visit: Visit, say: Language) -> str:
    return say("visit.couple" if visit.couple else "visit.leave")


def _parting(yard: Yard, positions: Positions, visit: Visit, say: Language) -> str:
    """After coupling as after uncoupling, it is behind the last wagon in hand."""
    if not positions.standing[visit.to]:
        return say("visit.take_all")
    if not positions.carried:
        return say("visit.at_locomotive")
    [last] = wagons.seen_from(yard, positions.carried[-1:], visit.end)
    return say("visit.after", wagon=wagons.end_wagon(last, -1, say))
