"""The model in the user's own names, for side constraints."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from itertools import combinations, product
from typing import Any

from ortools.sat.python import cp_model

from planner.backends.cpsat.limits import MOST_VALUE
from planner.backends.cpsat.logic import Literal, Logic, OutOfTimeError, Sum, total
from planner.domain.values import check_whole, did_you_mean, plain_number, shown
from planner.errors import InputError
from planner.ir.side import Names, located


class View(ABC):
    """A *step* is a visit or, under trips, a trip. They count from 1, and step 0 is the start.

    The yard is shown as a step ends, before any train leaves. A step past the end of the plan goes
    nowhere, and shows the yard and the clock as the last one did.
    """

    def __init__(self, logic: Logic, names: Names, steps: int) -> None:
        self.yard, self.tracks = names.yard, names.all_tracks
        self.cuts = tuple(names.yard.cuts)
        self.steps, self.states = range(1, steps + 1), range(steps + 1)
        self.ticks_per_minute = names.ticks.length.denominator if names.ticks else None
        self._logic, self._names, self._kinds = logic, names, names.all_kinds
        self._number = {cut: number for number, cut in enumerate(names.cuts)}
        self._known: dict[tuple[object, ...], cp_model.BoolVarT] = {}

    def goes_to(self, step: int, track: str) -> cp_model.BoolVarT:
        """Whether the locomotive couples or uncouples on that track in that step."""
        return self._ask(self._goes_to, _step(step), self._track(track))

    def visits_to(self, track: str) -> Sum:
        """In the whole plan. A trip may make several."""
        return total((1, own) for step in self.steps for own in self._visits(step, track))

    def holds(self, step: int, cut: str) -> cp_model.BoolVarT:
        """Whether the cut is in the string after that visit, or is moved on that trip."""
        return self._ask(self._holds, _step(step), self._cut(cut))

    def stands(self, step: int, cut: str, track: str) -> cp_model.BoolVarT:
        return self._ask(self._stands, self._state(step), self._cut(cut), self._track(track))

    def beside(self, step: int, cut: str, other: str) -> cp_model.BoolVarT:
        """Whether the two are coupled to each other, on a track or in the string."""
        return self._ask(self._beside, self._state(step), *sorted(map(self._cut, (cut, other))))

    def has_kind(self, step: int, cut: str, kind: str) -> cp_model.BoolVarT:
        """Only an operation changes a cut's kind."""
        kind = _name("kind", kind, self._kinds)
        return self._ask(self._has_kind, self._state(step), self._cut(cut), kind)

    def clock(self, step: int) -> Sum:
        """When that visit ends, in units of which `ticks_per_minute` make a minute."""
        return self._clock(self._state(step))

    @abstractmethod
    def _goes_to(self, step: int, track: str) -> Literal: ...

    @abstractmethod
    def _holds(self, step: int, cut: str) -> Literal: ...

    @abstractmethod
    def _stands(self, step: int, cut: str, track: str) -> Literal: ...

    @abstractmethod
    def _beside(self, step: int, cut: str, other: str) -> Literal: ...

    def _visits(self, step: int, track: str) -> list[Any]:
        return [self.goes_to(step, track)]

    def _has_kind(self, step: int, cut: str, kind: str) -> Literal:
        return self.yard.cuts[cut].kind == kind

    def _clock(self, step: int) -> Sum:
        raise InputError("trips have no clock; use free working")

    def _ask(self, question: Callable[..., Literal], *about: object) -> cp_model.BoolVarT:
        """Always a variable, as `~True` would be -2."""
        if (key := (question.__name__, *about)) not in self._known:
            answer = question(*about)
            is_known = isinstance(answer, bool)
            self._known[key] = self._logic.model.new_constant(int(answer)) if is_known else answer  # type: ignore[arg-type,assignment]
        return self._known[key]

    def _state(self, step: int) -> int:
        return min(_step(step), len(self.steps))

    def _cut(self, name: str) -> str:
        return _name("cut", name, self.yard.cuts)

    def _track(self, name: str) -> str:
        return _name("siding", name, self.tracks)


def _step(step: int) -> int:
    if fault := check_whole(plain_number(step)):
        raise InputError(f"a step {fault}")
    return int(step)


def _name(noun: str, name: object, known: Collection[str]) -> str:
    if not isinstance(name, str):
        raise InputError(f"a {noun} is given by its name, as text, not {shown(name)}")
    if name not in known:
        raise InputError(f"the yard has no {noun} {shown(name)}{did_you_mean(name, known)}")
    return name


def constrain(
    model: cp_model.CpModel, view: View, function: Callable[..., Any], rate: int
) -> Sum | None:
    """Calls the user's function. Returns its penalty, if it has one."""
    try:
        term = function(model, view)
    except OutOfTimeError:
        raise
    except (Exception, SystemExit) as error:
        raise located(error) from error
    if model.has_objective():
        raise InputError("the planner sets the objective; return your term instead", "constraints")
    if fault := model.validate():
        raise InputError(f"CP-SAT rejects them: {' '.join(fault.split())}", "constraints")
    # A lambda cannot help returning what it has added.
    parts = term if isinstance(term, list | tuple) else [term]
    if all(own is None or isinstance(own, cp_model.Constraint) for own in parts):
        return None
    try:
        penalty: Sum = total([]) + plain_number(term)
        flat = cp_model.FlatIntExpr(penalty)
    except (TypeError, ValueError, NotImplementedError):
        cause = (
            f"the function must return nothing, or a penalty in whole numbers, not {shown(term)}"
        )
        raise InputError(cause, "constraints") from None
    widths = (max(map(abs, own.proto.domain)) for own in flat.vars)
    most = abs(flat.offset) + sum(abs(n) * w for n, w in zip(flat.coeffs, widths, strict=True))
    if rate * most > MOST_VALUE:
        raise InputError(f"the penalty could pass {MOST_VALUE // rate:,}", "constraints")
    return penalty


def name_all(model: cp_model.CpModel, view: View) -> None:
    """For an export: a variable for each question, named as the call that asks it."""
    yard, cuts, tracks = view.yard, view.cuts, view.tracks
    questions: list[tuple[Any, ...]] = [
        *product([view.goes_to], view.steps, tracks),
        *product([view.holds], view.states, cuts),
        *product([view.stands], view.states, cuts, tracks),
        *((view.beside, step, *pair) for step in view.states for pair in combinations(cuts, 2)),
        *product([view.has_kind], view.states, cuts, view._kinds if yard.operations else ()),
        *product([view.visits_to], tracks),
        *product([view.clock], view.states if view.ticks_per_minute else ()),
    ]
    for question, *about in questions:
        name = f"{question.__name__}({json.dumps(about, ensure_ascii=False)[1:-1]})"
        most = {"visits_to": 2**31, "clock": MOST_VALUE}.get(question.__name__, 1)
        model.add(model.new_int_var(0, most, name) == question(*about))
