"""The rules of free working, stated plainly. No backend shares this code."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import accumulate, zip_longest
from typing import NamedTuple

from attrs import evolve

from planner.domain.event_rules import Agenda, Occupation
from planner.domain.job import (
    Leave,
    has_blocks,
    in_front_of_fixed,
    is_made_up,
    made_up_on,
    staying_trains,
    train_breach,
)
from planner.domain.orders import Order
from planner.domain.plan import Event, MadeUp, Visit
from planner.domain.routes import Place, Route
from planner.domain.separation import STRING, breach, with_wagons
from planner.domain.stock import Cut
from planner.domain.track import End
from planner.domain.train import Train
from planner.domain.values import (
    did_you_mean,
    hundredths,
    kilograms,
    shown,
    slots_text,
    tonnes_text,
)
from planner.domain.yard import Yard
from planner.errors import PlanError


class Run(NamedTuple):
    """What the run to a visit at `track` counts."""

    track: str
    hauled: int
    distance: int
    reversals: int


class Shunting:
    """The yard as visits are made and events happen. A broken rule raises `PlanError`.

    `standing` reads from the near end to the far end, and `string` from the locomotive outwards.
    `cuts` has each cut as the operations so far have left it. A step is a visit or an event.
    """

    def __init__(self, yard: Yard) -> None:
        self._yard = yard
        self._sizes = {cut.id: cut.hundredths for cut in yard.cuts.values()}
        self._counts = {cut.id: cut.count for cut in yard.cuts.values()}
        self.leave, self.agenda = Leave(yard), Agenda(yard)
        self.cuts = self.agenda.cuts
        self._to_leave = deque(train for train in yard.trains if train.leaves_in_turn)
        self.standing = {
            track.id: tuple(cut.id for cut in yard.stock.get(track.id, ()))
            for track in yard.station.dead_ends
        }
        self._loads = {track: self._size(cuts) for track, cuts in self.standing.items()}
        self.place, self.end = yard.start_track, yard.start_end
        self.string = tuple(cut.id for cut in yard.locomotive.holding)
        self.runs: list[Run] = []
        self.steps: list[Run | Occupation] = []
        self.left: list[MadeUp] = []
        self.left_after: dict[str, int] = {}
        """By train that has left or been sent: the number of steps by then."""
        self.last_on_cut: dict[str, int] = {}
        """By cut: the last step that uncoupled it, brought it or served it."""
        self.last_on_track: dict[str, int] = {}
        """By track: the last step that touched the part of it that a train could stay on."""
        self._last_visits: dict[str, int] = {}
        self._held_back: PlanError | None = None
        """Why the next train did not leave when the assembly track last had all its cuts."""
        self._let_trains_leave()
        self._trains = {train.id: train for train in yard.trains}
        self._orders_on: dict[str, list[int]] = defaultdict(list)
        for index, order in enumerate(yard.orders):
            for track in self._tracks_of(order):
                self._orders_on[track].append(index)
        self.complete = list(map(self._is_complete, yard.orders))
        self.ready_after = [0] * len(yard.orders)
        """For each order, the last visit that completed it. On a day, an event may do that too."""

    @property
    def visits(self) -> int:
        return len(self.runs)

    @property
    def events(self) -> list[Event]:
        """Those that have been carried out, each after the visits made by then."""
        made = accumulate(int(isinstance(step, Run)) for step in self.steps)
        steps = zip(self.steps, made, strict=True)
        return [evolve(own.event, after=n) for own, n in steps if isinstance(own, Occupation)]

    @property
    def next_train(self) -> Train | None:
        """The one that leaves as soon as the assembly track holds it."""
        return self._to_leave[0] if self._to_leave else None

    def seen_from(self, track: str, end: End) -> tuple[str, ...]:
        """The cuts on a siding, from that end inwards."""
        return self.standing[track] if end is End.NEAR else self.standing[track][::-1]

    def route_to(self, track: str, end: End) -> Route | None:
        """With the string that the locomotive now holds."""
        here, there = Place(self.place, self.end), Place(track, end)
        return self._yard.routes.find(here, there, self._size(self.string))

    def make(self, visit: Visit) -> None:
        """A visit that breaks a rule changes nothing."""
        try:
            self._check_place(visit)
            string, standing = self._after(visit)
            run = self._run(visit)
            load = self._loads[visit.to] + self._size(visit.uncouple) - self._size(visit.couple)
            self._check_room(visit, string, load)
            self._check_safety(visit, string)
        except PlanError as error:
            is_blocked = self._held_back and visit.uncouple and visit.to == self._yard.assembly
            rule = f"{error.rule}; earlier, {self._held_back}" if is_blocked else error.rule
            raise PlanError(rule, visit=self.visits + 1) from None
        self.runs.append(run)
        self._note(run, visit.uncouple, self._is_in_front(visit))
        self.place, self.end, self.string = visit.to, visit.end, string
        self.standing[visit.to] = standing if visit.end is End.NEAR else standing[::-1]
        self._last_visits[visit.to], self._loads[visit.to] = self.visits, load
        if visit.to == self._yard.assembly:
            self._let_trains_leave()
        for index in self._orders_on.get(visit.to, ()):
            is_complete = self._is_complete(self._yard.orders[index])
            if is_complete and not self.complete[index]:
                self.ready_after[index] = self.visits
            self.complete[index] = is_complete

    def carry_out(self, event: Event) -> None:
        """An event that breaks a rule changes nothing. Its `after` is not read."""
        track = event.on
        done = self.agenda.carry_out(event, self.standing.get(track, ()))
        in_front = in_front_of_fixed(self._yard, track, self.standing[track])
        self._note(done, done.cuts, event.operation is None or bool({*in_front} & {*done.cuts}))
        if event.send is not None:
            self._let_leave(event.send, track)
        elif event.receive is not None:
            self.standing[track], self._loads[track] = done.cuts, self._size(done.cuts)
        if track == self._yard.assembly:
            self._let_trains_leave()

    def take(self, step: Visit | Event) -> None:
        if isinstance(step, Visit):
            self.make(step)
        else:
            self.carry_out(step)

    def holds(self, track: str, train: Train) -> bool:
        """Whether a train that stays is made up there."""
        return is_made_up(self._yard, train, self._in_front(track))

    def finish(self) -> tuple[MadeUp, ...]:
        """Test that the job is done. Returns the trains that left, and then those that stay."""
        yard = self._yard
        if self._held_back:
            raise self._held_back
        if undone := self.agenda.undone():
            raise PlanError(f"the plan ends before {undone}")
        if self._to_leave:
            raise PlanError(f"the plan ends before train {shown(self._to_leave[0].id)} has left")
        if self.string:
            raise PlanError(f"the plan ends with {shown(list(self.string))} still in the string")
        try:
            staying = staying_trains(yard, {t: self._in_front(t) for t in self.standing})
        except PlanError as error:
            unsafe = (self._unsafe(train, track) for train in yard.trains for track in train.tracks)
            raise next(filter(None, unsafe), error) from None
        if (left_over := self.standing[yard.assembly]) and yard.assembly not in staying.values():
            raise PlanError(f"the plan ends with {shown(list(left_over))} on the assembly track")
        for track, cuts in self.standing.items():
            for cut in cuts:
                if (due := yard.cuts[cut].deliver_to) is not None and track not in due:
                    raise PlanError(
                        f"the plan ends with {shown(cut)} on {shown(track)}, against its deliver_to"
                    )
        return (*self.left, *(self._made_up(*own, leaves=False) for own in staying.items()))

    def _note(self, step: Run | Occupation, cuts: tuple[str, ...], is_in_front: bool) -> None:
        self.steps.append(step)
        self.last_on_cut |= dict.fromkeys(cuts, len(self.steps))
        if is_in_front:
            self.last_on_track[step.track] = len(self.steps)

    def _is_in_front(self, visit: Visit) -> bool:
        """Not if a fixed cut stands between it and the end from which its track is seen."""
        is_seen = visit.end is self._yard.station.open_ends(visit.to)[0]
        return is_seen or not any(self.cuts[cut].fixed for cut in self.standing[visit.to])

    def _check_place(self, visit: Visit) -> None:
        station = self._yard.station
        if visit.to not in self.standing:
            hint = "" if visit.to in station else did_you_mean(visit.to, self.standing)
            role = "dead end" if station.is_tree else "siding"
            raise PlanError(f"{shown(visit.to)} is not a {role}{hint}")
        if visit.end not in station.open_ends(visit.to):
            raise PlanError(
                f"the {visit.end} end of {shown(visit.to)} is not open, as no running track "
                f'meets it; visit it with "end": "{visit.end.other}"'
            )

    def _after(self, visit: Visit) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The string, and the cuts on the visited track as seen from the visited end."""
        if bool(visit.couple) == bool(visit.uncouple):
            raise PlanError("a visit must either couple or uncouple, and at least one cut")
        standing = self.seen_from(visit.to, visit.end)
        if visit.couple:
            side = "the exit" if self._yard.station.is_tree else f"its {visit.end} end"
            where = f"from {side}, {shown(visit.to)} holds"
            _check_listed(visit.couple, standing[: len(visit.couple)], where)
            for cut in visit.couple:
                if self._yard.cuts[cut].fixed:
                    raise PlanError(f"{shown(cut)} is coupled, but it is fixed")
            return self.string + visit.couple, standing[len(visit.couple) :]
        far_end = self.string[::-1][: len(visit.uncouple)]
        _check_listed(visit.uncouple[::-1], far_end, "from its far end, the string holds")
        self._check_may_be_left(visit.uncouple, visit.to)
        return self.string[: -len(visit.uncouple)], visit.uncouple + standing

    def _run(self, visit: Visit) -> Run:
        station, hauled = self._yard.station, sum(map(self._counts.__getitem__, self.string))
        # A tree's distances are known without the tracks between, of which there may be thousands.
        if station.is_tree and visit.to != self.place:
            inside = station[self.place].run_in + station[visit.to].run_in
            return Run(visit.to, hauled, station.distance(self.place, visit.to) + inside, 1)
        if (route := self.route_to(visit.to, visit.end)) is None:
            raise PlanError(self._why_no_route(Place(visit.to, visit.end)))
        return Run(visit.to, hauled, route.distance, route.reversals)

    def _why_no_route(self, there: Place) -> str:
        here = Place(self.place, self.end)
        way = " to ".join(f"the {end} end of {shown(track)}" for track, end in (here, there))
        if self._yard.routes.find(here, there) is None:
            return f"no running tracks lead from {way}"
        if here.end is not there.end:
            return (
                f"the locomotive cannot go from {way} with wagons; "
                "it must leave them on a siding before it runs round"
            )
        slots = slots_text(self._size(self.string))
        return f"no route from {way} has the headroom to reverse with {slots} slots"

    def _check_may_be_left(self, cuts: tuple[str, ...], track: str) -> None:
        for name in cuts:
            key = self.leave.refusal(self.cuts[name], track)
            if key == "closed":
                raise PlanError(f"cuts are left on {shown(track)}, which is closed")
            if key:
                why = "against its only_on" if key == "only_on" else "which is reserved"
                raise PlanError(f"{shown(name)} is left on {shown(track)}, {why}")

    def _check_room(self, visit: Visit, string: tuple[str, ...], used: int) -> None:
        track, length = visit.to, self._size(string)
        limit, capacity = self._yard.pull_limit, self._yard.station[track].capacity or 0
        if limit is not None and length > hundredths(limit):
            raise PlanError(
                f"the string takes {slots_text(length)} slots, "
                f"over the pull limit of {slots_text(hundredths(limit))}"
            )
        if length > (headroom := self._yard.routes.headroom(Place(track, visit.end))):
            raise PlanError(
                f"the string takes {slots_text(length)} slots, over the headroom of "
                f"{slots_text(int(headroom))} outside the {visit.end} end of {shown(track)}"
            )
        if used > hundredths(capacity):
            raise PlanError(
                f"{shown(track)} is overfilled: {slots_text(used)} slots "
                f"in a capacity of {slots_text(hundredths(capacity))}"
            )

    def _check_safety(self, visit: Visit, string: tuple[str, ...]) -> None:
        yard, track = self._yard, shown(visit.to)
        gradient = yard.station[visit.to].max_tonnes
        for cuts, limit, whose in (
            (self.string, gradient, f"on the way in to {track}"),
            (string, gradient, f"on the way out of {track}"),
            (string, yard.max_tonnes, "of the yard"),
        ):
            if limit and (weight := sum(self.cuts[c].kilograms for c in cuts)) > kilograms(limit):
                ends = (with_wagons(yard.cuts[c]) for c in dict.fromkeys((cuts[0], cuts[-1])))
                raise PlanError(
                    f"the string of {' to '.join(ends)} weighs {tonnes_text(weight)}, "
                    f"over the max_tonnes of {tonnes_text(kilograms(limit))} {whose}"
                )
        if yard.apart and (found := breach(yard.apart, STRING, [self.cuts[c] for c in string])):
            raise PlanError(str(found))

    def _unsafe(self, train: Train, track: str) -> PlanError | None:
        """If a track has all the cuts of a train in their blocks, but they break a rule."""
        yard = self._yard
        if not yard.apart or not has_blocks(yard, train, standing := self._in_front(track)):
            return None
        if (found := train_breach(yard, train, standing)) is None:
            return None
        rule = f"the cuts on {shown(track)} do not count as train {shown(train.id)}, as {found}"
        return PlanError(rule, visit=self._last_visits.get(track))

    def _let_trains_leave(self) -> None:
        assembly = self._yard.assembly
        while self._to_leave and self.holds(assembly, self._to_leave[0]):
            self._let_leave(self._to_leave.popleft().id, assembly)
            self._held_back = None
        if self._to_leave:
            self._held_back = self._unsafe(self._to_leave[0], assembly) or self._held_back

    def _let_leave(self, train: str, track: str) -> None:
        self.left.append(self._made_up(train, track, leaves=True))
        self.left_after[train] = len(self.steps)
        self.standing[track], self._loads[track] = (), 0

    def _tracks_of(self, order: Order) -> set[str]:
        """Those at which a visit can complete an order, or disturb it."""
        if order.train is None:
            return set(order.deliver_to)
        return set(made_up_on(self._yard, self._trains[order.train]))

    def _is_complete(self, order: Order) -> bool:
        if order.train is None:
            there = {cut for track in order.deliver_to for cut in self.standing[track]}
            return all(cut in there and not self.cuts[cut].stops for cut in order.cuts)
        train = self._trains[order.train]
        if train.track is None:
            return train.id in self.left_after
        return any(self.holds(track, train) for track in train.tracks)

    def _in_front(self, track: str) -> list[Cut]:
        return [self.cuts[c] for c in in_front_of_fixed(self._yard, track, self.standing[track])]

    def _made_up(self, train: str, track: str, *, leaves: bool) -> MadeUp:
        ready = self._last_visits.get(track, 0)
        cuts = tuple(cut.id for cut in reversed(self._in_front(track)))
        return MadeUp(train, track, cuts, ready, leaves)

    def _size(self, cuts: tuple[str, ...]) -> int:
        return sum(map(self._sizes.__getitem__, cuts))


def in_turn(visits: Sequence[Visit], events: Sequence[Event]) -> Iterator[Visit | Event]:
    """All the steps of a plan, as it lists them."""
    made = 0
    for event in sorted(events, key=lambda event: event.after):
        yield from visits[made : event.after]
        made = event.after
        yield event
    yield from visits[made:]


def play_visits(yard: Yard, visits: Sequence[Visit], events: Sequence[Event] = ()) -> Shunting:
    """The yard after the visits and the events, which need not finish the job."""
    shunting = Shunting(yard)
    numbers = iter(sorted(range(len(events)), key=lambda at: events[at].after))
    for step in in_turn(visits, events):
        if isinstance(step, Visit):
            shunting.make(step)
            continue
        number = next(numbers) + 1
        try:
            if step.after > len(visits):
                raise PlanError(f"it is listed after {step.after} visits, of {len(visits)} in all")
            shunting.carry_out(step)
        except PlanError as error:
            raise PlanError(error.rule, event=number) from None
    return shunting


def _check_listed(listed: tuple[str, ...], there: tuple[str, ...], where: str) -> None:
    """Names the first difference, as the two lists may be too long to quote."""
    for given, actual in zip_longest(listed, there):
        if given != actual:
            found = "no more cuts" if actual is None else shown(actual)
            raise PlanError(f"{where} {found} where the visit names {shown(given)}")
