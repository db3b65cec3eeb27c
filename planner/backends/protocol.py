"""What a backend is."""

from enum import Enum
from typing import Any, Protocol, cast

from attrs import frozen

from planner.backends.run import Run
from planner.domain.working import Working
from planner.errors import UnsupportedError
from planner.ir import FreeProblem
from planner.ir.base import BaseProblem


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


class Backend(Protocol):
    """A solver behind the IR. Each solve gets a fresh instance, and runs it in its own thread."""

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

    def prepare_free(self) -> None: ...

    def solve_free(self, problem: FreeProblem, run: Run) -> Verdict:
        """A plan is a tuple of visits. None of the simple facts rules the problem out."""


class _FreeSide:
    """A `FreeBackend` under the usual names, so that whoever runs it need not know the way."""

    def __init__(self, backend: FreeBackend) -> None:
        self.abilities, self._backend = backend.abilities, backend

    def version(self) -> str:
        return self._backend.version()

    def prepare(self) -> None:
        self._backend.prepare_free()

    def solve(self, problem: Any, run: Run) -> Verdict:
        return self._backend.solve_free(problem, run)


def for_working(name: str, backend: Backend, working: Working) -> Backend:
    if working not in backend.abilities.workings:
        way = "free working" if working is Working.FREE else "trips"
        raise UnsupportedError(f"{name} does not know {way}; use the search backend")
    return _FreeSide(cast(FreeBackend, backend)) if working is Working.FREE else backend


def require_abilities(name: str, abilities: Abilities, problem: BaseProblem) -> None:
    if problem.pull_limit is not None and not abilities.pull_limit:
        raise UnsupportedError(
            f"{name} does not support a pull limit (max_pull, or the entry track's capacity) "
            "that could bind; use the search backend"
        )
    if any(cap is not None for cap in problem.caps) and not abilities.caps:
        raise UnsupportedError(
            f"{name} cannot cap a criterion, which the front needs; use the search backend"
        )
