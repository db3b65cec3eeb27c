"""The backend `lns:<name>`: refusals, a first plan, and the workers."""

from collections.abc import Container, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NoReturn, cast

from attrs import evolve, frozen

from planner.backends.greedy import GreedyBackend
from planner.backends.lns.driver import Driver
from planner.backends.protocol import FreeBackend, FreeSide, Verdict, require_parameters
from planner.backends.registry import AUTO, load_backend
from planner.backends.run import Run
from planner.domain.features import EVENTS
from planner.domain.working import Working
from planner.errors import BackendUnavailableError, UnsupportedError
from planner.ir import FreeProblem


@frozen
class _WithoutEvents:
    """A part is a job of visits alone. Breaks and closures are kept, as the whole plan decides."""

    features: Container[str]

    def __contains__(self, feature: object) -> bool:
        return feature != EVENTS and feature in self.features


class LnsBackend:
    """`solver` names the backend that gets the parts, such as `cpsat` or `minizinc:chuffed`."""

    def __init__(self, solver: str = "cpsat") -> None:
        if solver.partition(":")[0] in ("auto", AUTO, "lns"):
            raise BackendUnavailableError(
                f"lns does not work with {solver}; use lns:cpsat or lns:minizinc"
            )
        self._name, self._solver = load_backend(solver)
        if Working.FREE not in self._solver.abilities.workings:
            raise UnsupportedError(
                f"lns needs a backend that knows free working, and {solver} does not"
            )
        own = self._solver.abilities
        self.abilities = evolve(
            own,
            caps=False,
            constraints=None,
            workings=(Working.FREE,),
            features=_WithoutEvents(own.features),
        )

    def version(self) -> str:
        return self._solver.version()

    def check_parameters(self, parameters: Mapping[str, str]) -> None:
        require_parameters(self._name, self._solver, parameters)

    def prepare(self) -> None:
        pass

    def prepare_free(self, extended: bool = False) -> None:
        FreeSide(cast(FreeBackend, self._solver), extended).prepare()

    def solve(self, problem: Any, run: Run) -> NoReturn:
        raise UnsupportedError("lns does not know trips")

    def solve_free(self, problem: FreeProblem, run: Run) -> Verdict:
        if run.best is None:
            GreedyBackend().solve_free(problem, run)
        if run.best is None:
            # With no plan to improve, the only part is the whole problem.
            return self._solve(problem, run)
        run.report_built()
        driver = Driver(problem, run, self._solve, can_cap=self._solver.abilities.caps)
        with ThreadPoolExecutor(run.workers, thread_name_prefix="planner-lns") as pool:
            for worker in [pool.submit(driver.work, number) for number in range(run.workers)]:
                worker.result()
        return driver.verdict

    def _solve(self, problem: FreeProblem, run: Run) -> Verdict:
        """Each solve gets a fresh instance, as a backend is promised."""
        solver = FreeSide(cast(FreeBackend, load_backend(self._name)[1]), problem.is_extended)
        solver.prepare()
        return solver.solve(problem, run)
