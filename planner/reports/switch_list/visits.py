"""The short form: a line for each visit, with the notices between them."""

from collections.abc import Collection, Iterator

from attrs import frozen

from planner.domain.language import Language
from planner.domain.plan import Visit
from planner.domain.positions import Positions
from planner.domain.replay import Replay
from planner.domain.stock import Marks
from planner.domain.yard import Yard
from planner.reports import marks, wagons
from planner.reports.ends import end_name, place_name
from planner.reports.form import Form
from planner.reports.switch_list.clock import Clock
from planner.reports.switch_list.notices import Kind, Notices
from planner.reports.switch_list.notices import Notice as Notice
from planner.reports.switch_list.safety import Strings, classes_text
from planner.reports.wagon_warnings import warnings_of


@frozen
class VisitLine:
    """`time` is when the locomotive sets out. `ends` names the first and the last wagon.

    `end` is the end of the track, which in a tree needs no name. `marks` names the wagons
    that bear each mark, and `counted_marks` only counts them. `tonnes` and `barriers` are of
    the string after the visit. A printed list gives the barriers only if they are new.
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
    tonnes: str = ""
    barriers: str = ""
    has_new_barriers: bool = False

    @property
    def remarks(self) -> str:
        """What a printed list puts under the order."""
        return ". ".join(filter(None, (self.marks, self.barriers * self.has_new_barriers)))

    @property
    def place(self) -> str:
        return f"{self.track} ({self.end})" if self.end else self.track


def short_form(
    replay: Replay, clock: Clock, say: Language, hidden: Collection[str] = ()
) -> Iterator[VisitLine | Notice]:
    """`hidden` are the labels of marks to leave out. Under any label, a warning is given once."""
    yard, notices = replay.yard, Notices(replay, clock, say)
    alike, warnings, told = marks.on_every_wagon(yard), warnings_of(yard, say), set[str]()
    yield from _first_warnings(yard, warnings, alike, clock.time(0, say), say)
    told.update(number for cut in yard.locomotive.holding for number in cut.numbers)
    printed = marks.Printed({*hidden, *alike}, own_warnings(warnings, alike), told)
    positions, strings = Positions(yard, replay.trains), Strings(replay, say)
    yield from notices.after[0]
    for number, moves in enumerate(Form.SHORT.steps(replay.moves), start=1):
        visit, now = replay.visits[number - 1], None
        if yard.has_events:
            standing, now = replay.sights[number - 1]
            positions.find(visit.to, standing)
        for move in moves:
            positions.make(move)
        cuts = wagons.seen_from(yard, visit.couple or visit.uncouple, visit.end, now)
        located = classes_text(cuts, say), marks.located_marks(cuts, say, printed)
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
            marks="; ".join(filter(None, located)) if visit.couple else "",
            counted_marks=marks.counted_marks(cuts, say, printed) if visit.couple else "",
            tonnes=strings.tonnes(number),
            barriers=strings.barriers(number, positions.carried),
            has_new_barriers=strings.has_new_barriers(number),
        )
        told.update(wagon for cut in cuts for wagon in cut.numbers)
        yield from notices.after[number]


def own_warnings(warnings: Marks, alike: Collection[str]) -> Marks:
    """Without those that every wagon has."""
    return {n: {k: t for k, t in own.items() if k not in alike} for n, own in warnings.items()}


def _first_warnings(
    yard: Yard, warnings: Marks, alike: Collection[str], time: str, say: Language
) -> Iterator[Notice]:
    """Those that no coupling will bring up: of every wagon, of the string, and of fixed wagons."""
    common = {f"{k}: {t}": None for own in warnings.values() for k, t in own.items() if k in alike}
    if common:
        yield Notice(time, "", say("visit.all_marked", marks="; ".join(common)), Kind.WARNING)
        warnings = own_warnings(warnings, alike)
    fixed = (("fixed", at, cut) for at, cuts in yard.stock.items() for cut in cuts if cut.fixed)
    held = (("held", yard.start_track, cut) for cut in yard.locomotive.holding)
    for state, track, cut in (*held, *fixed):
        for number in cut.numbers:
            if text := "; ".join(f"{k}: {t}" for k, t in warnings.get(number, {}).items()):
                wagon = say("parting.wagon", name=number)
                text = say(f"visit.{state}_warning", wagon=wagon, track=track, marks=text)
                yield Notice(time, track, text, Kind.WARNING)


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
