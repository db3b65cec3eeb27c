"""What a backend is."""

from collections.abc import Container, Mapping
from enum import Enum
from typing import Any, Protocol, cast

from attrs import frozen

from planner.backends.run import Run
from planner.domain.features import EVENTS, EXTENDED, SAFETY
from planner.domain.working import Working
from planner.errors import UnsupportedError
from planner.ir import FreeProblem
from planner.ir.base import BaseProblem

_RELEASED_FEATURES = EXTENDED | {
    *("blocks", "deliveries", "staying", "under way"),
    *("fixed", "layout", "reserved", "run_in", "timing", "titles"),
}
"""Those up to version 3. A backend need not name them: each has a flag, or is lowered away."""


class Verdict(Enum):
    """How a run ended."""

    OPTIMAL = "optimal"
    """Proved: no plan beats the best one reported or given as the start."""
    INFEASIBLE = "infeasible"
    """Proved: there is no plan within the problem's caps."""
    STOPPED = "stopped"
    """Nothing is proved beyond the bounds reported."""


@frozen(kw_only=True)
class Abilities:
    """What a backend can do. A problem that needs more is refused before it starts."""

    proves: bool = True
    pull_limit: bool = True
    caps: bool = False
    workings: tuple[str, ...] = (Working.TRIPS,)
    """With `"free"` among them, the backend is a `FreeBackend` too."""
    stations: bool = False
    """Whether it knows a problem's `network`: a station that is not a tree."""
    clock: bool = False
    """Whether it knows a problem's `clock`: due times, and tracks that open later."""
    work_limit: bool = False
    """Whether it keeps a limit on work: it calls `run.report_work`, or always does the same."""
    features: Container[str] = ()
    """Which of `Yard.features` it keeps, of those that came after version 3 of the yard file."""
    constraints: str | None = None
    """The language in which it takes side constraints. Only the planner's own models have one."""


class EveryFeature:
    """For a backend that leaves the rules to `Rows.allows` and to the kernels."""

    def __contains__(self, feature: object) -> bool:
        return True


class Backend(Protocol):
    """A solver behind the IR. Each solve gets a fresh instance, and runs it in its own thread.

    One that takes the solver's parameters, from `run.tap`, has a method
    `check_parameters(parameters)`, which raises `InputError` for any that it cannot use.
    """

    abilities: Abilities

    def version(self) -> str:
        """The solver's name and version. Raises `BackendUnavailableError` if it cannot run."""

    def prepare(self) -> None:
        """Work that no yard is charged for: finding a binary, or compiling once per install."""

    def solve(self, problem: Any, run: Run) -> Verdict:
        """Report plans and bounds to `run` until there is a proof or `run.stopped`.

        No cut of `problem` that must move is longer than the pull limit.
        """


class FreeBackend(Backend, Protocol):
    """One that knows free working. For that, these are called in place of `prepare` and `solve`."""

    def prepare_free(self, extended: bool = False) -> None:
        """`extended` is passed only for a problem with a `network` or a `clock`.

        A backend that knows neither need not have the parameter. If it has a method
        `prepare_safety(extended)`, that is called instead for a yard with safety rules, and
        `prepare_day(safety)` likewise for one with events.
        """

    def solve_free(self, problem: FreeProblem, run: Run) -> Verdict:
        """A plan is a tuple of visits. None of the simple facts rules the problem out."""


class FreeSide:
    """A `FreeBackend` under the usual names, so that whoever runs it need not know the way."""

    def __init__(
        self, backend: FreeBackend, extended: bool, safety: bool = False, day: bool = False
    ) -> None:
        self.abilities, self._backend, self._extended = backend.abilities, backend, extended
        self._safety, self._is_day = safety, day

    def version(self) -> str:
        return self._backend.version()

    def prepare(self) -> None:
        if self._is_day and (prepare := getattr(self._backend, "prepare_day", None)):
            prepare(self._safety)
        elif self._safety and (prepare := getattr(self._backend, "prepare_safety", None)):
            prepare(self._extended)
        elif self._extended and (self.abilities.stations or self.abilities.clock):
            self._backend.prepare_free(extended=True)
        else:
            self._backend.prepare_free()

    def solve(self, problem: Any, run: Run) -> Verdict:
        return self._backend.solve_free(problem, run)


def for_job(name: str, backend: Backend, working: Working, features: frozenset[str]) -> Backend:
    """Refuses a way of working, or a feature of the yard, that the backend does not know."""
    if working not in backend.abilities.workings:
        if working is Working.FREE:
            raise UnsupportedError(f"{name} does not know free working; use the search backend")
        raise UnsupportedError(
            f"{name} does not know trips; use the search backend, or --working free"
        )
    require_features(name, backend.abilities.features, features)
    if working is Working.TRIPS:
        return backend
    extended, safety = bool(EXTENDED & features), bool(SAFETY & features)
    return FreeSide(cast(FreeBackend, backend), extended, safety, EVENTS in features)


def require_parameters(name: str, backend: Backend, parameters: Mapping[str, str]) -> None:
    if check := getattr(backend, "check_parameters", None):
        check(parameters)
    elif parameters:
        raise UnsupportedError(f"{name} takes no parameters; cpsat, minizinc and mip do")


def require_features(name: str, known: Container[str], features: frozenset[str]) -> None:
    if unknown := sorted(own for own in features - _RELEASED_FEATURES if own not in known):
        raise UnsupportedError(f"{name} does not know {', '.join(unknown)}; use the search backend")


def require_abilities(name: str, abilities: Abilities, problem: BaseProblem) -> None:
    if isinstance(problem, FreeProblem):
        if problem.network is not None and not abilities.stations:
            raise UnsupportedError(
                f"{name} knows only trees of dead ends, and this station has through sidings, "
                "loops or spurs that face the far end; use the search backend"
            )
        if problem.clock is not None and not abilities.clock:
            raise UnsupportedError(
                f"{name} does not know the clock (due, opens, leaves and handover); "
                "use the search backend"
            )
    if problem.pull_limit is not None and not abilities.pull_limit:
        raise UnsupportedError(
            f"{name} does not support a pull limit (max_pull, or the entry track's capacity) "
            "that could bind; use the search backend"
        )
    if any(cap is not None for cap in problem.caps) and not abilities.caps:
        raise UnsupportedError(
            f"{name} cannot cap a criterion, which the front needs; use the search backend"
        )
