"""Follows an old plan on an edited yard, mending what is easily mended."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import groupby, takewhile

from attrs import evolve, frozen

from planner.domain.job import made_up_on
from planner.domain.plan import Event, Visit
from planner.domain.routes import Place
from planner.domain.track import End
from planner.domain.visit_rules import Shunting
from planner.domain.yard import Yard
from planner.errors import PlanError
from planner.solving.replanning.lines import parts_of_cuts
from planner.solving.replanning.shortfall import Shortfall


@frozen
class Stage:
    """The `visits` that carry out so many of the old plan's, by which so many trains have left."""

    followed: int
    visits: tuple[Visit, ...]
    trains: int
    events: tuple[Event, ...] = ()


def stages(yard: Yard, old: Sequence[Visit], old_events: Sequence[Event] = ()) -> Iterator[Stage]:
    """The start, and then one for each old visit with its events, until one cannot be mended."""
    crew, events = _Follower(yard, old), defaultdict(list)
    for event in old_events:
        events[event.after].append(event)
    yield Stage(0, (), len(crew.now.left))
    with suppress(PlanError):
        crew.carry_out(events[0])
        if not yard.has_events:
            crew.take_out_strays()
        for index in range(len(old)):
            crew.follow(index)
            crew.carry_out(events[index + 1])
            yield Stage(index + 1, tuple(crew.made), len(crew.now.left), tuple(crew.now.events))


class _Follower:
    """Cuts are fetched from wherever they stand. Those in the way, or with no room, go aside."""

    def __init__(self, yard: Yard, old: Sequence[Visit]) -> None:
        self._yard, self._old, self._index = yard, old, -1
        self.now = Shunting(yard)
        self.made: list[Visit] = []
        self._last_drop = {cut: n for n, visit in enumerate(old) for cut in visit.uncouple}
        self._last_call = {visit.to: n for n, visit in enumerate(old)}
        self._train_tracks = {track for train in yard.trains for track in made_up_on(yard, train)}
        # On a day, wagons are set aside clear of every event too.
        self._train_tracks.update(
            *(own.on for own in yard.arrivals), *(own.on for own in yard.operations)
        )
        self._parts = parts_of_cuts(yard, self._last_drop)
        self._for_trains = [
            (index, part)
            for index, visit in enumerate(old)
            if visit.to == yard.assembly
            for cut in visit.uncouple[::-1]
            for part in self._parts.get(cut, ())
            if self._last_drop[cut] == index and self._is_of_use(part, visit.to)
        ]
        self._shortfall = Shortfall(yard, [cut for _, cut in self._for_trains])

    def take_out_strays(self) -> None:
        """Cuts in a half-built train that it no longer takes, and that the plan would leave in."""
        assembly = self._yard.assembly
        end = self._open_end(assembly, self.now.end)
        for cut in self.now.seen_from(assembly, end):
            standing = self.now.seen_from(assembly, end)
            if cut in self._last_drop or self._is_of_use(cut, assembly):
                continue
            outer = standing[: standing.index(cut)]
            if not self._try(Visit(assembly, end=end, couple=(*outer, cut))):
                return
            self._set_aside((cut,))
            if outer:
                self._make(Visit(assembly, end=end, uncouple=outer))

    def carry_out(self, events: Sequence[Event]) -> None:
        """An arrival takes another of its tracks if it must. An operation serves what it can."""
        for event in events:
            if event.operation is not None:
                if not self._try_event(event):
                    self._serve_what_fits(event)
                continue
            arrival = self.now.agenda.to_receive.get(event.receive or "")
            tracks = sorted(arrival.on, key=lambda t: t != event.on) if arrival else [event.on]
            if not any(self._try_event(evolve(event, on=track)) for track in tracks):
                raise PlanError("a train has no track")

    def _serve_what_fits(self, event: Event) -> None:
        """Cuts may have been removed or parted, or may have lost the stop."""
        now, name = self.now, event.operation or ""
        kind = next(own.kind for own in self._yard.operations if own.id == name)
        there = set(now.standing.get(event.on, ()))
        parts = (part for cut in event.cuts for part in self._parts.get(cut, (cut,)))
        cuts = [
            cut.id
            for cut in (now.cuts[part] for part in parts if part in there)
            if cut.stops[:1] == (name,)
            or (kind is not None and self._yard.available_as(cut) == kind)
        ]
        while cuts and not self._try_event(evolve(event, cuts=cuts)):
            cuts.pop()

    def _try_event(self, event: Event) -> bool:
        try:
            self.now.carry_out(event)
        except PlanError:
            return False
        return True

    def follow(self, index: int) -> None:
        self._index, visit = index, self._old[index]
        if visit.couple:
            parts = (part for cut in visit.couple for part in self._parts.get(cut, ()))
            self._fetch([part for part in parts if not self._yard.cuts[part].fixed], visit.end)
            return
        wanted = {part: cut for cut in visit.uncouple for part in self._parts.get(cut, ())}
        string = self.now.string
        first = next((n for n, cut in enumerate(string) if cut in wanted), len(string))

        def belongs(cut: str) -> bool:
            return cut in wanted and self._is_still_meant(cut, wanted[cut], visit.to)

        for is_meant, run in groupby(string[first:][::-1], belongs):
            cuts = tuple(run)[::-1]
            if not is_meant:
                self._set_aside(cuts)
            elif visit.to == self._yard.assembly:
                self._build(cuts, visit)
            else:
                self._leave(cuts, visit)
        if any(at == index for at, _ in self._for_trains):
            later = ((self._old[at].end, cut) for at, cut in self._for_trains if at > index)
            end, then = next(later, (visit.end, None))
            if end is visit.end:
                self._fill(visit, then)

    def _leave(self, cuts: tuple[str, ...], visit: Visit) -> None:
        if cuts and not self._try(Visit(visit.to, end=visit.end, uncouple=cuts)):
            self._set_aside(cuts)

    def _build(self, cuts: tuple[str, ...], visit: Visit) -> None:
        """Leaves cuts on the assembly track, and between them those that the train has gained."""
        for_good = {cut for at, cut in self._for_trains if at == self._index}
        waiting: list[str] = []
        for cut in reversed(cuts):
            if cut in for_good and self._shortfall.next_cut(self.now, visit.end, waiting, cut):
                self._leave(tuple(reversed(waiting)), visit)
                self._fill(visit, cut)
                waiting = []
            waiting.append(cut)
        self._leave(tuple(reversed(waiting)), visit)

    def _fill(self, visit: Visit, then: str | None) -> None:
        """Fetches what the train needs before the cut that the old plan brings next."""
        while (cut := self._shortfall.next_cut(self.now, visit.end, (), then)) is not None:
            self._shortfall.bring(cut)
            self._fetch([cut], visit.end)
            self._leave((cut,), visit)

    def _is_still_meant(self, cut: str, old_id: str, track: str) -> bool:
        """Whether a cut may still end where the old plan leaves it for good."""
        if self._last_drop[old_id] != self._index:
            return True
        if due := self._yard.cuts[cut].deliver_to:
            return track in due
        return track != self._yard.assembly or self._is_of_use(cut, track)

    def _is_of_use(self, cut: str, track: str) -> bool:
        return cut in self.now.cuts and self.now.leave.is_of_use(self.now.cuts[cut], track)

    def _fetch(self, cuts: list[str], side: End) -> None:
        while True:
            where = {cut: track for track, own in self.now.standing.items() for cut in own}
            if not (cuts := [cut for cut in cuts if cut in where]):
                return
            end, spared = self._open_end(track := where[cuts[0]], side), {*map(where.get, cuts)}
            if self.now.string and end is not self.now.end:
                self._set_aside(self.now.string, spared)
                continue
            standing = self.now.seen_from(track, end)
            if run := tuple(takewhile(set(cuts).__contains__, standing)):
                self._make(Visit(track, end=end, couple=run))
                continue
            blockers = standing[: min(standing.index(cut) for cut in cuts if where[cut] == track)]
            while not self._try(Visit(track, end=end, couple=blockers)):
                if not (blockers := blockers[:-1]):
                    raise PlanError("a cut is in the way")
            self._set_aside(blockers, spared)

    def _open_end(self, track: str, preferred: End) -> End:
        return preferred if preferred in self._yard.station.open_ends(track) else preferred.other

    def _set_aside(self, cuts: tuple[str, ...], spared: Collection[str | None] = ()) -> None:
        """From the far end of the string, and best where the rest of the plan does not call."""
        yard, end = self._yard, self.now.end
        due = yard.cuts[cuts[-1]].deliver_to or ()

        def rank(track: str) -> tuple[bool, ...]:
            is_called_at = self._last_call.get(track, -1) > self._index
            may_wait = bool(yard.station[track].opens)
            return may_wait, track not in due, track in self._train_tracks, is_called_at

        size = sum(yard.cuts[cut].hundredths for cut in self.now.string)
        nearest = yard.routes.nearest_first(Place(self.now.place, end), size)
        sidings = sorted((t for t in nearest if t != yard.assembly and t not in spared), key=rank)
        if any(self._try(Visit(track, end=end, uncouple=cuts)) for track in sidings):
            return
        if len(cuts) == 1:
            raise PlanError("there is no room")
        self._set_aside(cuts[len(cuts) // 2 :], spared)
        self._set_aside(cuts[: len(cuts) // 2], spared)

    def _try(self, visit: Visit) -> bool:
        try:
            self._make(visit)
        except PlanError:
            return False
        return True

    def _make(self, visit: Visit) -> None:
        self.now.make(visit)
        self.made.append(visit)
