"""A shift at one moment: its facts, and the crew's list."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Self

from attrs import evolve, frozen

from planner.app.deriving import without_trains, yard_of
from planner.app.facts import Facts, Finished, Fulfilled, after, minutes_between, plain
from planner.domain.clock import Clock
from planner.domain.language import Phrase
from planner.domain.plan import Event, FreePlan, Visit, events_of
from planner.domain.replay import Replay, replay
from planner.domain.result import Result
from planner.domain.stock import Locomotive
from planner.domain.timing import Timing
from planner.domain.values import exact_minutes
from planner.domain.visit_rules import Shunting, play_visits
from planner.domain.yard import Yard
from planner.errors import InputError, PlanError


@frozen(slots=False, eq=False)
class Answer:
    """The `result` of a solve of `yard`, whose minute 0 is `starts`.

    `past` has what was fulfilled before then. `baseline` is the working time under the rule of
    thumb, in minutes. The crew has made `done` of the visits. `begun` has the numbers, from 1, of
    the events that have been reported.
    """

    yard: Yard
    result: Result
    starts: datetime
    past: Sequence[Fulfilled] = ()
    baseline: float | None = None
    done: int = 0
    begun: tuple[int, ...] = ()

    @property
    def visits(self) -> tuple[Visit, ...]:
        return self.result.plan.visits if isinstance(self.result.plan, FreePlan) else ()

    @property
    def to_come(self) -> dict[int, Event]:
        """By number, the events that have not been reported."""
        events = self.replay.events if events_of(self.result.plan) else ()
        return {n: own for n, own in enumerate(events, 1) if n not in self.begun}

    @property
    def rest(self) -> FreePlan:
        events = (
            evolve(own, after=max(own.after - self.done, 0), start=None, end=None)
            for own in self.to_come.values()
        )
        return FreePlan(self.visits[self.done :], events)

    @property
    def is_finished(self) -> bool:
        return self.done == len(self.visits) and not self.to_come

    @property
    def timing(self) -> Timing:
        return self.result.timing or self.yard.timing or Timing()

    @cached_property
    def replay(self) -> Replay:
        plan = FreePlan(self.visits, events_of(self.result.plan))
        return replay(self.yard, plan, timing=self.timing)

    def minute_of(self, facts: Facts, minute: float | Fraction) -> Fraction:
        """One of its own, as the facts count it."""
        exact = minute if isinstance(minute, Fraction) else exact_minutes(minute)
        return minutes_between(facts.began, self.starts) + exact

    def further(self, done: int, *begun: int) -> Self:
        """The plan is the same, so it need not be replayed."""
        later = evolve(self, done=done, begun=(*self.begun, *begun))
        if "replay" in vars(self):
            vars(later)["replay"] = self.replay
        return later


@frozen(slots=False, eq=False)
class Shift:
    """There is an `answer` unless the facts have changed since the last solve.

    `earlier` has the list that was in force before. While there is no plan, that is the list which
    the crew still holds.
    """

    facts: Facts
    answer: Answer | None = None
    earlier: Answer | None = None

    @classmethod
    def of(cls, yard: Yard) -> Self:
        return cls(Facts.of(yard))

    @property
    def plan(self) -> Answer | None:
        """The list, if it is up to date."""
        return self.answer if self.answer and self.answer.result.plan is not None else None

    @property
    def listed(self) -> Answer | None:
        """The list that the crew holds."""
        return self.plan or self.earlier

    @cached_property
    def present(self) -> Yard:
        """The yard as it stands now, with what is left of the job."""
        return yard_of(self.facts, self.listed.yard if self.listed else None)

    @cached_property
    def standing(self) -> Yard:
        """Likewise, but with the wagons as they are until the events under way have ended."""
        if not self.facts.under_way:
            return self.present
        return yard_of(self.facts, self.listed.yard if self.listed else None, as_it_stands=True)

    def changed_to(self, facts: Facts) -> "Shift":
        """The list is out of date from now on, if the yard is another."""
        changed = Shift(facts, earlier=self._unfinished())
        return evolve(self, facts=facts) if changed.present == self.present else changed

    def planned(self, result: Result, baseline: float | None = None) -> "Shift":
        """`result` is for the yard as it stands now."""
        facts = self.facts if result.plan is None else replace(_settled(self.facts), told=None)
        answer = Answer(self.present, result, facts.time, facts.fulfilled, baseline)
        return Shift(facts, answer, self._unfinished())

    def ticked(self, visit: int) -> "Shift":
        """The crew has made every visit of its list up to this number. None awaits an event."""
        listed = self.listed
        if listed is None or not listed.done < visit <= len(listed.visits):
            raise InputError(Phrase("app.error.no_such_visit", number=visit))
        is_day = listed.yard.has_events or self.facts.has_events
        is_as_listed = self.plan and not is_day
        yard, skipped = (listed.yard, 0) if is_as_listed else (self.standing, listed.done)
        try:
            made = play_visits(yard, listed.visits[skipped:visit])
        except PlanError as error:
            number = skipped + (error.visit or 1)
            raise InputError(Phrase("app.error.visit_misfits", number=number)) from None
        if is_as_listed:
            ends = Clock(yard, made, listed.timing).ends
        elif is_day and not self.plan:
            # No wait counts: the reports of events have moved the present on.
            work = (listed.timing.exact_minutes(1, *run[1:]) for run in made.runs)
            ends = [Fraction(), *accumulate(work)]
        elif is_day:
            # A report may have moved the present on while the crew was at work.
            own = listed.replay.clock().ends[skipped + 1 : visit + 1]
            ahead = (
                listed.minute_of(self.facts, end) - exact_minutes(self.facts.now) for end in own
            )
            ends = [Fraction(), *(max(end, Fraction()) for end in ahead)]
        else:
            ends = _ends_without_lifted_waits(listed, yard, made)
        facts = _Progress(_settled(self.facts), listed, yard, made, skipped, ends).facts()
        return self.followed(facts, listed.further(visit), holds=True)

    def followed(self, facts: Facts, listed: Answer | None, *, holds: bool) -> "Shift":
        """After a report. The list stays up to date if it was so, and still `holds`."""
        if self.plan and holds:
            return Shift(facts, listed, self.earlier)
        return Shift(facts, earlier=listed)

    def _unfinished(self) -> Answer | None:
        return self.listed if self.listed and not self.listed.is_finished else None


def fulfilled(
    facts: Facts, train: str | None, cuts: tuple[str, ...], tracks: tuple[str, ...], ready: Fraction
) -> Fulfilled:
    """A train, or else a delivery of the cuts, that is `ready` at that minute."""
    own = next((own for own in facts.trains if own.id == train), None)
    stated = (own.due, own.leaves) if own else (facts.cuts[cuts[0]].due, None)
    due, leaves = (m if m is None else after(facts.began, exact_minutes(m)) for m in stated)
    wagons = sum(facts.cuts[cut].count for cut in cuts)
    return Fulfilled(train, cuts, wagons, tracks, after(facts.began, ready), due, leaves)


def with_fulfilled(facts: Facts, new: Iterable[Fulfilled]) -> Facts:
    every = {(own.train, own.cuts, own.operation): own for own in (*facts.fulfilled, *new)}
    return replace(facts, fulfilled=list(every.values()))


def _settled(facts: Facts) -> Facts:
    """Work goes on from the present, so nothing that is done can have been done after it."""
    last = facts.finished
    return replace(
        facts,
        finished=last and replace(last, ready=min(last.ready, facts.now)),
        fulfilled=[replace(own, ready=min(own.ready, facts.time)) for own in facts.fulfilled],
    )


def _ends_without_lifted_waits(listed: Answer, yard: Yard, made: Shunting) -> list[Fraction]:
    """Of the next visits, `made` in `yard`: as listed, but with no wait for a track now free."""
    whole = play_visits(listed.yard, listed.visits[: listed.done + made.visits])
    clock = Clock(listed.yard, whole, listed.timing)
    ends, left = clock.ends, {own.train for own in made.left}
    kept = {track.id for track in yard.tracks if track.opens}
    for wait in clock.waits:
        if not (wait.track in kept or wait.train in left or wait.pause):
            length = exact_minutes(wait.end) - exact_minutes(wait.start)
            ends[wait.visit :] = [end - length for end in ends[wait.visit :]]
    return ends[listed.done :]


class _Progress:
    """What some more visits of a list do to the facts.

    They were `made` in `yard`, after the `skipped` ones that it shows already. `ends` has the
    minute after none of them, one, and so on.
    """

    def __init__(
        self,
        facts: Facts,
        listed: Answer,
        yard: Yard,
        made: Shunting,
        skipped: int,
        ends: Sequence[Fraction],
    ) -> None:
        self._facts, self._yard, self._made, self._ends = facts, yard, made, ends
        self._old, self._visits = listed.done - skipped, listed.visits[skipped:][: made.visits]
        self._trains = {train.id: train for train in facts.trains}
        self._left = [own for own in made.left if own.train in self._trains]

    def facts(self) -> Facts:
        facts, made, cuts = self._facts, self._made, self._facts.cuts
        now, gone = self._minute(made.visits), {own.train for own in self._left}
        coupled = {cut for visit in self._visits for cut in visit.couple}
        is_usual_end = made.end is self._yard.station.open_ends(made.place)[0]
        return replace(
            with_fulfilled(without_trains(facts, gone), self._fulfilled()),
            now=plain(now),
            told=facts.told and after(facts.told, now - exact_minutes(facts.now)),
            announced=None,
            stock={t: [cuts[cut] for cut in own] for t, own in made.standing.items() if own},
            locomotive=Locomotive(
                None if made.place == self._yard.assembly else made.place,
                [cuts[cut] for cut in made.string],
                end=None if is_usual_end else made.end,
            ),
            arrivals={cut: own for cut, own in facts.arrivals.items() if cut not in coupled},
            finished=self._finished(),
        )

    def _minute(self, visits: int) -> Fraction:
        """Visits take as long as the list says.

        The real time includes the visits that were made before it was entered, and ticked off
        after. So from then on the clock runs no faster than the computer's.
        """
        facts = self._facts
        minutes = self._ends[max(visits, self._old)] - self._ends[self._old]
        if facts.told is not None:
            passed = math.floor(minutes_between(facts.told, datetime.now()))
            minutes = min(minutes, Fraction(max(passed, 0)))
        return exact_minutes(facts.now) + minutes

    def _finished(self) -> Finished | None:
        last, later = self._facts.finished, self._visits[self._old :]
        if self._left:
            own, later = self._left[-1], self._visits[self._left[-1].visits :]
            cuts = [self._facts.cuts[cut] for cut in reversed(own.cuts)]
            last = Finished(
                self._trains[own.train], own.track, cuts, plain(self._minute(own.visits))
            )
        return last if last and all(visit.to != last.track for visit in later) else None

    def _fulfilled(self) -> Iterator[Fulfilled]:
        """Each train that is to leave, and whatever else has a due time."""

        def record(
            train: str | None, cuts: tuple[str, ...], tracks: tuple[str, ...], visits: int
        ) -> Fulfilled:
            return fulfilled(self._facts, train, cuts, tracks, self._minute(visits))

        for own in self._left:
            yield record(own.train, (), (own.track,), own.visits)
        for order, visits in zip(self._yard.orders, self._made.ready_after, strict=True):
            if visits > self._old and order.train is None:
                yield record(None, order.cuts, order.deliver_to, visits)
            elif visits > self._old and order.train and self._trains[order.train].track:
                yield record(order.train, (), (self._visits[visits - 1].to,), visits)
