"""Solves the model in this process, one stage of the objective after another."""

import math

from planner.backends.mip.model import Model, Values
from planner.backends.mip.solvers import Listener, Solver
from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.ir import Problem, cost_of

_TOLERANCE = 1e-6


def solve_stages(problem: Problem, run: Run, solver_name: str) -> Verdict:
    """Proves each stage, then holds it at its optimum while the next is minimised."""
    model = Model(problem)
    solver = Solver(solver_name, model.program, run)
    run.report_built()
    proved: list[int] = []
    hint = model.hint(run.best.placement) if run.best else {}

    def on_solution(values: Values) -> None:
        nonlocal hint
        # Costed in whole numbers, as the solver's own figure carries its tolerances.
        placement = model.placement(values)
        cost = cost_of(problem, placement)
        if problem.within_caps(cost):
            run.report_plan(placement, cost)
        if run.best and run.best.placement == placement:
            hint = dict.fromkeys(range(len(model.program.names)), 0.0) | dict(values)

    def on_bound(bound: float) -> None:
        if math.isfinite(bound):
            run.report_bound([*proved, math.ceil(bound - 0.01 - _TOLERANCE * abs(bound))])

    for index, stage in enumerate(problem.stages):
        value = model.value(stage)
        verdict, bound = solver.minimise(value, hint, Listener(on_solution, on_bound))
        if verdict is Verdict.INFEASIBLE:
            return verdict
        on_bound(bound)
        best = math.inf if run.best is None else problem.rank(run.best.cost)[index]
        # The solver's word is not enough: the true cost of a plan must meet its bound.
        if verdict is Verdict.STOPPED or best > bound + 0.5:
            return Verdict.STOPPED
        proved.append(int(best))
        run.report_bound(proved)
        solver.add(value <= proved[-1])
    return Verdict.OPTIMAL
