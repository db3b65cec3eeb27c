"""The detailed form: a line for each move."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from attrs import evolve, frozen

from planner.domain.language import Language
from planner.domain.moves import Action, Move
from planner.domain.plan import Plan
from planner.domain.positions import Positions
from planner.domain.replay import Replay
from planner.domain.stock import Cut
from planner.domain.track import End
from planner.reports import marks, wagons
from planner.reports.ends import place_name
from planner.reports.switch_list.clock import Clock
from planner.reports.switch_list.notices import Notice, Notices
from planner.reports.switch_list.safety import Strings, classes_text


@frozen
class Line:
    """A move. `time` is when it starts, and `order` completes the word in `action`."""

    number: int
    visit: int
    time: str
    action: str
    order: str
    runs: bool
    couples: bool
    tracks: str
    metres: int
    wagons: int
    cuts: str
    parting: str
    marks: str


@frozen
class Part:
    """A trip or, under free working, a visit. `notices` come before its moves."""

    number: int
    heading: str
    lines: tuple[Line, ...]
    notices: tuple[Notice, ...] = ()


@frozen
class Section:
    """The work until a train or a delivery is `ready`. Only that of trips is for one `train`."""

    train: str | None
    heading: str
    parts: tuple[Part, ...]
    ready: tuple[Notice, ...]


def detailed_form(
    replay: Replay, clock: Clock, say: Language, printed: marks.Printed
) -> Iterator[Section]:
    clerk = _Clerk(replay, clock, say, printed)
    return clerk.by_train(replay.plan) if isinstance(replay.plan, Plan) else clerk.by_visit()


def order_text(replay: Replay, move: Move, say: Language, *, name_turn: bool = False) -> str:
    """The track of a reversal may be far shorter than the string, so its switch is named.

    In a tree that is the switch for the visit's track. Elsewhere a route may have several.
    """
    yard, goal, track = replay.yard, replay.visits[move.visit - 1].to, move.tracks[-1]
    count = say.count("wagons", sum(yard.cuts[cut].count for cut in move.cuts))
    if move.action is Action.RUN_LIGHT and not name_turn and yard.version < 3:
        return say("by_switch.run light", track=goal)
    if track == goal:
        is_straight = move.action is Action.RUN_LIGHT and move.reverses_on is None
        phrase = "order.run straight" if is_straight else f"order.{move.action}"
        place = place_name(yard, goal, move.end, say)
        return say(phrase, place=place, track=goal, turn=move.reverses_on, wagons=count)
    if not yard.station.is_tree:
        return say(f"on_the_way.{move.action}", track=track, wagons=count)
    if name_turn:
        return say(f"order.{move.action}", track=track, wagons=count)
    return say(f"by_switch.{move.action}", track=goal, wagons=count)


class _Clerk:
    """Follows the moves with a clock, and writes each one down."""

    def __init__(self, replay: Replay, clock: Clock, say: Language, printed: marks.Printed) -> None:
        self._replay, self._yard = replay, replay.yard
        self._clock, self._say, self._printed = clock, say, printed
        self._positions = Positions(replay.yard, replay.trains)
        self._minutes = replay.times(clock.timing).after_moves
        self._notices = Notices(replay, clock, say)
        self._strings = Strings(replay, say)
        self._written = 0
        self._moved: Mapping[str, Cut] | None = None
        # The detailed list of trips is released, and its wording is fixed.
        self._of_trips = isinstance(replay.plan, Plan)

    def by_train(self, plan: Plan) -> Iterator[Section]:
        say, track = self._say, self._yard.assembly
        by_trip = groupby(self._replay.moves, lambda move: move.trip)
        for train in self._yard.trains:
            trips = tuple(self._trip(plan, *next(by_trip)) for _ in train.cuts)
            text = say("list.ready", train=train.id, track=track, time=self._now)
            heading = say("list.train", train=train.id)
            yield Section(train.id, heading, trips, (Notice(self._now, track, text),))

    def by_visit(self) -> Iterator[Section]:
        say, ready = self._say, self._notices.after
        if ready[0]:
            yield Section(None, say("picture.start"), (), tuple(ready[0]))
        parts: list[Part] = []
        for number, moves in groupby(self._replay.moves, lambda move: move.visit):
            parts.append(self._visit(number, moves))
            if ready[number] or number == len(self._replay.visits):
                kind = "visit.several" if len(parts) > 1 else "visit.one"
                heading = say(kind, first=parts[0].number, last=number)
                yield Section(None, heading, tuple(parts), tuple(ready[number]))
                parts = []

    @property
    def _now(self) -> str:
        return self._clock.time(self._minutes[self._written], self._say)

    def _trip(self, plan: Plan, number: int, moves: Iterator[Move]) -> Part:
        trip = plan.trips[number - 1]
        heading = self._say("list.trip", number=number, cut=trip.target, track=trip.source)
        return Part(number, heading, tuple(map(self._line, moves)))

    def _visit(self, number: int, moves: Iterator[Move]) -> Part:
        visit = self._replay.visits[number - 1]
        place = place_name(self._yard, visit.to, visit.end, self._say)
        heading = self._say("visit.heading", number=number, place=place)
        if self._yard.has_events:
            standing, self._moved = self._replay.sights[number - 1]
            self._positions.find(visit.to, standing)
        first, *rest = map(self._line, moves)
        lines = evolve(first, time=self._notices.start(number)), *rest
        return Part(number, heading, lines, tuple(self._notices.before[number]))

    def _line(self, move: Move) -> Line:
        time, say, printed = self._now, self._say, self._printed
        self._positions.make(move)
        self._written += 1
        couples = move.action in (Action.COUPLE, Action.UNCOUPLE)
        cuts = wagons.seen_from(self._yard, move.cuts, move.end, self._moved if couples else None)
        if len(cuts) > 1 and not self._of_trips:
            listed = wagons.run(cuts, say)
        else:
            listed = ", ".join(map(wagons.with_end_numbers, cuts) if couples else move.cuts)
        return Line(
            number=self._written,
            visit=move.visit,
            time=time,
            action=say(f"action.{move.action}"),
            order=order_text(self._replay, move, say, name_turn=self._of_trips),
            runs=len(move.tracks) > 1,
            couples=couples,
            tracks=" → ".join(move.tracks),
            metres=move.metres,
            wagons=sum(cut.count for cut in cuts),
            cuts=listed,
            parting=self._parting(move.tracks[-1], move.end) if couples else "",
            marks=self._remarks(move, cuts) if couples else marks.counted_marks(cuts, say, printed),
        )

    def _remarks(self, move: Move, cuts: Sequence[Cut]) -> str:
        """Of a coupling or an uncoupling."""
        strings, visit, carried = self._strings, move.visit, self._positions.carried
        weight = strings.tonnes(visit) if carried else ""
        parts = (
            classes_text(cuts, self._say),
            marks.numbered_marks(cuts, self._printed),
            weight and self._say("visit.weight", weight=weight),
            strings.barriers(visit, carried) if strings.has_new_barriers(visit) else "",
        )
        return "; ".join(filter(None, parts))

    def _parting(self, track: str, end: End) -> str:
        """After coupling as after uncoupling, what is carried parts from what stays."""
        staying = self._positions.standing[track]
        if not staying:
            return ""
        outermost = staying[0 if end is End.NEAR else -1]
        *kept, left = wagons.seen_from(self._yard, (*self._positions.carried, outermost), end)
        return wagons.parting(kept, left, self._say)
