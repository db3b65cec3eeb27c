"""The crew's switch list, in words but in no format yet."""

from collections.abc import Iterator
from itertools import groupby

from attrs import frozen

from planner.domain.cost import Cost
from planner.domain.moves import Action, Move
from planner.domain.positions import Positions
from planner.domain.replay import Replay
from planner.domain.result import Result
from planner.domain.yard import Yard
from planner.reports import wagons
from planner.reports.language import Language
from planner.reports.summary.saving import baseline_cost, saving_text
from planner.reports.summary.verdict import Fact, still_claimed, verdict
from planner.reports.switch_list.clock import Clock
from planner.reports.wagons import Listed


@frozen
class Line:
    """A move. `time` is when it starts, and `order` completes the word in `action`."""

    number: int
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
class TripPart:
    number: int
    heading: str
    lines: tuple[Line, ...]


@frozen
class TrainPart:
    """`make_up` reads from the buffer stop."""

    id: str
    trips: tuple[TripPart, ...]
    ready: str
    make_up: tuple[Listed, ...]

    @property
    def wagons(self) -> int:
        return sum(cut.wagons for cut in self.make_up)


@frozen
class SidingPart:
    """A siding after the last trip. `cuts` read from the exit inwards."""

    id: str
    used: float
    capacity: float
    cuts: tuple[Listed, ...]


@frozen
class SwitchList:
    """`baseline` is the cost under the nearest-siding rule, if that finds a plan."""

    say: Language
    result: Result
    replay: Replay
    baseline: Cost | None
    notes: tuple[str, ...]
    trains: tuple[TrainPart, ...]
    work: tuple[str, ...]
    finish: str
    totals: tuple[Fact, ...]
    sidings: tuple[SidingPart, ...]


def switch_list(result: Result, replay: Replay, clock: Clock, say: Language) -> SwitchList:
    result = still_claimed(replay.yard, result, say)
    clerk = _Clerk(replay, clock, say)
    trains = tuple(clerk.trains())
    baseline = baseline_cost(replay.yard)
    counts = {"trains": len(trains), "trips": len(replay.plan.trips), "moves": len(replay.moves)}
    work = tuple(say.count(noun, count) for noun, count in counts.items())
    totals = (
        (say("list.work"), ", ".join(work)),
        (say("list.time"), clock.span(clerk.elapsed, say)),
        *verdict(result, say),
        (say("saving.label"), saving_text(replay.cost, baseline, say)),
    )
    return SwitchList(
        say=say,
        result=result,
        replay=replay,
        baseline=baseline,
        notes=(clock.in_words(say), say("list.reading")) if trains else (say("list.nothing"),),
        trains=trains,
        work=work,
        finish=clerk.now,
        totals=totals,
        sidings=tuple(_sidings(replay)),
    )


def order_text(yard: Yard, move: Move, say: Language) -> str:
    count = say.count("wagons", sum(yard.cuts[cut].count for cut in move.cuts))
    return say(f"order.{move.action}", track=move.tracks[-1], turn=move.reverses_on, wagons=count)


class _Clerk:
    """Follows the moves with a clock, and writes each one down."""

    def __init__(self, replay: Replay, clock: Clock, say: Language) -> None:
        self._replay, self._yard = replay, replay.yard
        self._clock, self._say = clock, say
        self._positions = Positions(replay.yard, replay.trains)
        self._written = 0
        self.elapsed = 0.0

    @property
    def now(self) -> str:
        return self._clock.time(self.elapsed, self._say)

    def trains(self) -> Iterator[TrainPart]:
        by_trip = groupby(self._replay.moves, lambda move: move.trip)
        for train in self._yard.trains:
            trips = tuple(self._trip(*next(by_trip)) for _ in train.cuts)
            make_up = (Listed.of(self._yard.cuts[cut], from_buffer_stop=True) for cut in train.cuts)
            yield TrainPart(train.id, trips, self.now, tuple(make_up))

    def _trip(self, number: int, moves: Iterator[Move]) -> TripPart:
        trip = self._replay.plan.trips[number - 1]
        heading = self._say("list.trip", number=number, cut=trip.target, track=trip.source)
        return TripPart(number, heading, tuple(map(self._line, moves)))

    def _line(self, move: Move) -> Line:
        time, say = self.now, self._say
        self._positions.make(move)
        self._written += 1
        self.elapsed += self._clock.minutes(move)
        cuts = [self._yard.cuts[cut] for cut in move.cuts]
        at_coupling = move.action in (Action.COUPLE, Action.UNCOUPLE)
        return Line(
            number=self._written,
            time=time,
            action=say(f"action.{move.action}"),
            order=order_text(self._yard, move, say),
            runs=len(move.tracks) > 1,
            couples=at_coupling,
            tracks=" → ".join(move.tracks),
            metres=move.metres,
            wagons=sum(cut.count for cut in cuts),
            cuts=", ".join(map(wagons.with_end_numbers, cuts) if at_coupling else move.cuts),
            parting=self._parting(move.tracks[-1]) if at_coupling else "",
            marks=wagons.numbered_marks(cuts) if at_coupling else wagons.counted_marks(cuts, say),
        )

    def _parting(self, track: str) -> str:
        """After coupling as after uncoupling, what is carried parts from what stays."""
        cuts, staying = self._yard.cuts, self._positions.standing[track]
        if not staying:
            return ""
        kept = [cuts[cut] for cut in self._positions.carried]
        return wagons.parting(kept, cuts[staying[0]], self._say)


def _sidings(replay: Replay) -> Iterator[SidingPart]:
    for siding in replay.yard.station.sidings:
        cuts = [replay.yard.cuts[cut] for cut in replay.states[-1][siding.id]]
        used = sum(cut.hundredths for cut in cuts) / 100
        yield SidingPart(siding.id, used, siding.capacity or 0, tuple(map(Listed.of, cuts)))
