"""Runs CP-SAT on the model: a first plan, then one stage of the objective after another."""

from collections.abc import Callable

from ortools.sat.python import cp_model

from planner.backends.cpsat import parameters
from planner.backends.cpsat.base_model import BaseModel
from planner.backends.cpsat.free.day_model import free_model
from planner.backends.cpsat.logic import OutOfTimeError
from planner.backends.cpsat.model import Model
from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.domain.objective import Stage
from planner.errors import BackendError, InputError
from planner.ir import FreeProblem, Problem
from planner.ir.base import BaseProblem
from planner.ir.free.horizon import Horizon
from planner.ir.side import NO_BOUND

_VERDICTS = {cp_model.OPTIMAL: Verdict.OPTIMAL, cp_model.INFEASIBLE: Verdict.INFEASIBLE}
_COUNTS = ("conflicts", "branches", "binary_propagations", "integer_propagations", "restarts")


def solve_stages(problem: Problem, run: Run) -> Verdict:
    return _solve(problem, run, lambda: Model(problem, lambda: run.stopped))


def solve_horizon(problem: FreeProblem, run: Run, horizon: Horizon) -> Verdict:
    return _solve(problem, run, lambda: free_model(problem, horizon, lambda: run.stopped))


def rule_out_longer(problem: FreeProblem, run: Run, visits: int) -> Verdict:
    """`INFEASIBLE` if no plan of more visits can beat the run's best, going by its first ones."""
    assert run.best is not None
    try:
        model = free_model(problem, Horizon(visits, visits), lambda: run.stopped, goes_on=True)
        model.require_better(problem.rank(run.best.cost))
    except OutOfTimeError:
        return Verdict.STOPPED
    solver = parameters.for_proof(run)
    with run.stopping_with(solver.stop_search):
        status = solver.solve(model.cp)
    return (
        Verdict.INFEASIBLE if _ended(solver, status, run) is Verdict.INFEASIBLE else Verdict.STOPPED
    )


def _ended(solver: cp_model.CpSolver, status: cp_model.CpSolverStatus, run: Run) -> Verdict:
    if status == cp_model.MODEL_INVALID:
        raise BackendError(f"CP-SAT rejected the model: {solver.solution_info()}")
    response = solver.response_proto
    run.tap.count({"calls": 1} | {name: getattr(response, f"num_{name}") for name in _COUNTS})
    # Under a user's limit on the gap, CP-SAT says OPTIMAL of a plan that is merely within it.
    if (
        status == cp_model.OPTIMAL
        and abs(solver.objective_value - solver.best_objective_bound) >= 1
    ):
        return Verdict.STOPPED
    return _VERDICTS.get(status, Verdict.STOPPED)


def _solve(problem: BaseProblem, run: Run, build: Callable[[], BaseModel]) -> Verdict:
    """Proves each stage, then holds it at its optimum while the next is minimised."""
    try:
        model = build()
        if problem.side:
            model.constrain(problem.side)
        return _Session(problem, run, model).solve()
    except OutOfTimeError:
        return Verdict.STOPPED


class _Session:
    def __init__(self, problem: BaseProblem, run: Run, model: BaseModel) -> None:
        self._problem = problem
        self._run = run
        self._model = model
        self._proved: list[int] = []
        if run.best and (problem.penalty_in(run.best.cost) is None) != (model.penalty is None):
            cause = "return a penalty for plans of every length, even if it is 0, or for none"
            raise InputError(cause, "constraints")
        run.report_built()

    def solve(self) -> Verdict:
        if self._run.best is None and (guided := self._model.opening()) is not None:
            opening = self._search(parameters.for_opening(self._run), guided)
            if opening is Verdict.INFEASIBLE:
                return opening
        for stage in self._problem.stages:
            verdict = self._minimise(stage)
            if verdict is not Verdict.OPTIMAL:
                return verdict
        return Verdict.OPTIMAL

    def _minimise(self, stage: Stage) -> Verdict:
        model, run, index = self._model, self._run, len(self._proved)
        value = model.value(stage)
        optimum = self._problem.rank(model.lower_bound)[index]
        side = self._problem.side
        if side and model.penalty is not None and not index:
            value, optimum = value + side.rate * model.penalty, NO_BOUND
        if self._best_value() != optimum:
            model.cp.minimize(value)
            if run.best is not None:
                model.cp.add(value <= self._problem.rank(run.best.cost)[index])
                model.suggest(run.best.placement)
            solver = parameters.for_stage(run, stage)
            solver.best_bound_callback = lambda low: run.report_bound([*self._proved, round(low)])
            verdict = self._search(solver, model.cp)
            if verdict is not Verdict.OPTIMAL:
                return verdict
            optimum = solver.value(value)
            if self._best_value() != optimum:
                raise BackendError(f"the model's optimum of {optimum} is not its plan's cost")
        self._proved.append(optimum)
        run.report_bound(self._proved)
        model.cp.add(value <= optimum)
        return Verdict.OPTIMAL

    def _best_value(self) -> int | None:
        """Of the best plan so far, in the stage at hand."""
        best = self._run.best
        return None if best is None else self._problem.rank(best.cost)[len(self._proved)]

    def _search(self, solver: cp_model.CpSolver, cp: cp_model.CpModel) -> Verdict:
        if self._run.stopped:
            raise OutOfTimeError
        with self._run.stopping_with(solver.stop_search):
            status = solver.solve(cp, _Reporter(self._model, self._run))
        return _ended(solver, status, self._run)


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: BaseModel, run: Run) -> None:
        super().__init__()
        self._model = model
        self._run = run

    def on_solution_callback(self) -> None:
        placement, cost = self._model.plan(self.boolean_value)
        if self._model.penalty is not None:
            cost = (*cost, self.value(self._model.penalty))
        self._run.report_plan(placement, cost)
