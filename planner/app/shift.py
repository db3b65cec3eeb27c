"""A shift at one moment, and the steps from one moment to the next."""

from functools import cached_property

from attrs import evolve, frozen

from planner.domain.advance import snapshot
from planner.domain.language import Phrase
from planner.domain.plan import FreePlan, Visit
from planner.domain.replay import Replay, replay
from planner.domain.result import Result
from planner.domain.timing import Timing
from planner.domain.visit_rules import play_visits
from planner.domain.yard import Yard
from planner.errors import InputError, PlanError


@frozen(slots=False, eq=False)
class Shift:
    """`result` is that of `yard`, and the crew has made `done` of its visits.

    `earlier` has the list that was in force before. While there is no plan, that is the list which
    the crew still holds. `baseline` is the working time under the rule of thumb, in minutes.
    """

    yard: Yard
    result: Result | None = None
    done: int = 0
    earlier: "Shift | None" = None
    baseline: float | None = None

    @property
    def has_plan(self) -> bool:
        return self.result is not None and self.result.plan is not None

    @property
    def visits(self) -> tuple[Visit, ...]:
        plan = self.result and self.result.plan
        return plan.visits if isinstance(plan, FreePlan) else ()

    @property
    def rest(self) -> tuple[Visit, ...]:
        return self.visits[self.done :]

    @property
    def listed(self) -> "Shift | None":
        """The shift whose list the crew holds."""
        return self if self.has_plan else self.earlier

    @property
    def timing(self) -> Timing:
        return (self.result and self.result.timing) or self.yard.timing or Timing()

    @cached_property
    def replay(self) -> Replay:
        return replay(self.yard, FreePlan(self.visits), timing=self.timing)

    @cached_property
    def present(self) -> Yard:
        """The yard as it stands now, with what is left of the job."""
        return self._after(self.visits[: self.done]) if self.done else self.yard

    def changed_to(self, yard: Yard) -> "Shift":
        """The list is out of date from now on."""
        return Shift(yard, earlier=self._as_earlier())

    def planned(self, result: Result, baseline: float | None) -> "Shift":
        """`result` is for the yard as it stands now."""
        return Shift(self.present, result, earlier=self._as_earlier(), baseline=baseline)

    def ticked(self, visit: int) -> "Shift":
        """The crew has made every visit of its list up to this number."""
        listed = self.listed
        if listed is None or not listed.done < visit <= len(listed.visits):
            raise InputError(Phrase("app.error.no_such_visit", number=visit))
        if listed is self:
            return self._further(visit, self.earlier)
        try:
            yard = self._after(listed.visits[listed.done : visit])
        except PlanError as error:
            number = listed.done + (error.visit or 1)
            raise InputError(Phrase("app.error.visit_misfits", number=number)) from None
        return Shift(yard, earlier=listed._further(visit, None))

    def _further(self, done: int, earlier: "Shift | None") -> "Shift":
        """The plan is the same, so it need not be replayed."""
        later = evolve(self, done=done, earlier=earlier)
        if "replay" in vars(self):
            vars(later)["replay"] = self.replay
        return later

    def _after(self, visits: tuple[Visit, ...]) -> Yard:
        return snapshot(self.yard, play_visits(self.yard, visits), self.timing)

    def _as_earlier(self) -> "Shift | None":
        listed = self.listed
        return listed._further(listed.done, None) if listed and listed.rest else None
