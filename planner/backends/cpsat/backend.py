"""Runs CP-SAT on the model, one stage of the objective after another."""


import ortools
from ortools.sat.python import cp_model

from planner.backends.cpsat.logic import OutOfTimeError
from planner.backends.cpsat.model import Model
from planner.backends.cpsat.size import require_room
from planner.backends.protocol import Abilities, Verdict
from planner.backends.run import Run
from planner.errors import BackendError, UnsupportedError
from planner.ir import Problem, cost_of, facts
from planner.ir.models import EXACT_IN_A_DOUBLE, highest_value


class CpSatBackend:
    """Proves each stage, then holds it at its optimum while the next is minimised."""

    abilities = Abilities(caps=True)

    def version(self) -> str:
        return f"CP-SAT {ortools.__version__}"

    def prepare(self) -> None:
        pass

    def solve(self, problem: Problem, run: Run) -> Verdict:
        require_room(problem, run.workers)
        # CP-SAT searches in integers, but reports bounds and judges gaps in doubles.
        if any(highest_value(problem, stage) >= EXACT_IN_A_DOUBLE for stage in problem.stages):
            raise UnsupportedError(
                "cpsat cannot hold this objective exactly for this yard; "
                "use smaller weights, or an order of criteria"
            )
        try:
            return _solve_stages(problem, Model(problem, lambda: run.stopped), run)
        except OutOfTimeError:
            return Verdict.STOPPED


def _solve_stages(problem: Problem, model: Model, run: Run) -> Verdict:
    proved: list[int] = []
    floor = problem.rank(facts.floor(problem))
    for index, stage in enumerate(problem.stages):
        value = model.value(stage)
        model.cp.add(value >= floor[index])
        known = None if run.best is None else problem.rank(run.best.cost)[index]
        if run.best is not None:
            model.cp.add(value <= known)
            model.suggest(run.best.placement)
        model.cp.minimize(value)
        run.report_built()
        if known != floor[index]:
            verdict = _minimise(problem, model, run, proved)
            if verdict is not Verdict.OPTIMAL:
                return verdict
        proved.append(problem.rank(run.best.cost)[index])
        run.report_bound(proved)
        model.cp.add(value <= proved[-1])
    return Verdict.OPTIMAL


def _minimise(problem: Problem, model: Model, run: Run, proved: list[int]) -> Verdict:
    solver = _solver(run)
    solver.best_bound_callback = lambda bound: run.report_bound([*proved, round(bound)])
    with run.stopping_with(solver.stop_search):
        status = solver.solve(model.cp, _Reporter(problem, model, run))
        print(
            "   ",
            status.name,
            round(solver.wall_time, 2),
            round(solver.deterministic_time, 2),
            solver.num_conflicts,
            len(model.cp.proto.variables),
            len(model.cp.proto.constraints),
        )
    if status == cp_model.MODEL_INVALID:
        raise BackendError(f"CP-SAT rejected the model: {solver.solution_info()}")
    verdicts = {cp_model.OPTIMAL: Verdict.OPTIMAL, cp_model.INFEASIBLE: Verdict.INFEASIBLE}
    return verdicts.get(status, Verdict.STOPPED)


def _solver(run: Run) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = run.seconds_left
    solver.parameters.num_workers = run.workers
    solver.parameters.random_seed = run.seed
    # Left on, a later Ctrl-C would kill the interpreter.
    solver.parameters.catch_sigint_signal = False
    solver.parameters.linearization_level = 0
    solver.parameters.optimize_with_core = True
    return solver


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, problem: Problem, model: Model, run: Run) -> None:
        super().__init__()
        self._problem = problem
        self._model = model
        self._run = run

    def on_solution_callback(self) -> None:
        placement = self._model.placement(self.boolean_value)
        self._run.report_plan(placement, cost_of(self._problem, placement))
