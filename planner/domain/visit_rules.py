"""The rules of free working, stated plainly. No backend shares this code."""

from collections import deque
from collections.abc import Sequence
from itertools import zip_longest

from planner.domain.job import is_made_up, staying_trains, tracks_of_use
from planner.domain.plan import MadeUp, Visit
from planner.domain.values import did_you_mean, hundredths, shown, slots_text
from planner.domain.yard import Yard
from planner.errors import PlanError


class Shunting:
    """The yard as visits are made. Any of its methods raises `PlanError` at a broken rule.

    `standing` reads from the exit inwards, and `string` from the locomotive outwards.
    """

    def __init__(self, yard: Yard) -> None:
        self._yard = yard
        self._sizes = {cut.id: cut.hundredths for cut in yard.cuts.values()}
        self._counts = {cut.id: cut.count for cut in yard.cuts.values()}
        self._tracks_of_use = tracks_of_use(yard)
        self._to_leave = deque(train for train in yard.trains if train.track is None)
        self.standing = {
            track.id: tuple(cut.id for cut in yard.stock.get(track.id, ()))
            for track in yard.station.dead_ends
        }
        self.place = yard.assembly if yard.locomotive.at is None else yard.locomotive.at
        self.string = tuple(cut.id for cut in yard.locomotive.holding)
        self.visits = self.hauled = self.distance = 0
        self.left: list[MadeUp] = []
        self._last_visits: dict[str, int] = {}
        self._let_trains_leave()

    def make(self, visit: Visit) -> None:
        """A visit that breaks a rule changes nothing."""
        try:
            string, standing = self._after(visit)
            self._check_room(visit.to, string, standing)
        except PlanError as error:
            raise PlanError(error.rule, visit=self.visits + 1) from None
        self.visits += 1
        self.hauled += sum(map(self._counts.__getitem__, self.string))
        self.distance += self._yard.station.distance(self.place, visit.to)
        self.place, self.string, self.standing[visit.to] = visit.to, string, standing
        self._last_visits[visit.to] = self.visits
        if visit.to == self._yard.assembly:
            self._let_trains_leave()

    def finish(self) -> tuple[MadeUp, ...]:
        """Test that the job is done. Returns the trains that left, and then those that stay."""
        yard = self._yard
        if self._to_leave:
            raise PlanError(f"the plan ends before train {shown(self._to_leave[0].id)} has left")
        if self.string:
            raise PlanError(f"the plan ends with {shown(list(self.string))} still in the string")
        staying = staying_trains(yard, self.standing)
        if (left_over := self.standing[yard.assembly]) and yard.assembly not in staying.values():
            raise PlanError(f"the plan ends with {shown(list(left_over))} on the assembly track")
        for track, cuts in self.standing.items():
            for cut in cuts:
                if (due := yard.cuts[cut].deliver_to) is not None and track not in due:
                    raise PlanError(
                        f"the plan ends with {shown(cut)} on {shown(track)}, against its deliver_to"
                    )
        return (*self.left, *(self._made_up(*own, leaves=False) for own in staying.items()))

    def _after(self, visit: Visit) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The string, and the cuts on the visited track."""
        if visit.to not in self.standing:
            hint = "" if visit.to in self._yard.station else did_you_mean(visit.to, self.standing)
            raise PlanError(f"{shown(visit.to)} is not a dead end{hint}")
        if bool(visit.couple) == bool(visit.uncouple):
            raise PlanError("a visit must either couple or uncouple, and at least one cut")
        standing = self.standing[visit.to]
        if visit.couple:
            where = f"from the exit, {shown(visit.to)} holds"
            _check_listed(visit.couple, standing[: len(visit.couple)], where)
            return self.string + visit.couple, standing[len(visit.couple) :]
        far_end = self.string[::-1][: len(visit.uncouple)]
        _check_listed(visit.uncouple[::-1], far_end, "from its far end, the string holds")
        self._check_may_be_left(visit.uncouple, visit.to)
        return self.string[: -len(visit.uncouple)], visit.uncouple + standing

    def _check_may_be_left(self, cuts: tuple[str, ...], track: str) -> None:
        if self._yard.station[track].closed:
            raise PlanError(f"cuts are left on {shown(track)}, which is closed")
        for cut in cuts:
            only_on = self._yard.cuts[cut].only_on
            if only_on is not None and track not in (*only_on, *self._tracks_of_use.get(cut, ())):
                raise PlanError(f"{shown(cut)} is left on {shown(track)}, against its only_on")

    def _check_room(self, track: str, string: tuple[str, ...], standing: tuple[str, ...]) -> None:
        limit, capacity = self._yard.pull_limit, self._yard.station[track].capacity or 0
        if limit is not None and (length := self._size(string)) > hundredths(limit):
            raise PlanError(
                f"the string takes {slots_text(length)} slots, "
                f"over the pull limit of {slots_text(hundredths(limit))}"
            )
        if (used := self._size(standing)) > hundredths(capacity):
            raise PlanError(
                f"{shown(track)} is overfilled: {slots_text(used)} slots "
                f"in a capacity of {slots_text(hundredths(capacity))}"
            )

    def _let_trains_leave(self) -> None:
        assembly = self._yard.assembly
        while self._to_leave and is_made_up(self._yard, self._to_leave[0], self.standing[assembly]):
            self.left.append(self._made_up(self._to_leave.popleft().id, assembly, leaves=True))
            self.standing[assembly] = ()

    def _made_up(self, train: str, track: str, *, leaves: bool) -> MadeUp:
        ready = self._last_visits.get(track, 0)
        return MadeUp(train, track, self.standing[track][::-1], ready, leaves)

    def _size(self, cuts: tuple[str, ...]) -> int:
        return sum(map(self._sizes.__getitem__, cuts))


def play_visits(yard: Yard, visits: Sequence[Visit]) -> Shunting:
    """The yard after the visits, which need not finish the job."""
    shunting = Shunting(yard)
    for visit in visits:
        shunting.make(visit)
    return shunting


def _check_listed(listed: tuple[str, ...], there: tuple[str, ...], where: str) -> None:
    """Names the first difference, as the two lists may be too long to quote."""
    for given, actual in zip_longest(listed, there):
        if given != actual:
            found = "no more cuts" if actual is None else shown(actual)
            raise PlanError(f"{where} {found} where the visit names {shown(given)}")
