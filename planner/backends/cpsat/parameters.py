"""How CP-SAT is set up for each kind of search."""

from ortools.sat.python import cp_model

from planner.backends.run import Run
from planner.domain.objective import Stage

_OPENING_CONFLICTS = 5_000
"""Past this, a yard is too tight for choices in a fixed order, and free search does better."""


def for_opening(run: Run) -> cp_model.CpSolver:
    """Follows the model's own order of choices to a first plan."""
    solver = _solver(run)
    solver.parameters.num_workers = 1
    solver.parameters.search_branching = cp_model.FIXED_SEARCH
    solver.parameters.cp_model_presolve = False
    solver.parameters.max_number_of_conflicts = _OPENING_CONFLICTS
    return solver


def for_stage(run: Run, stage: Stage) -> cp_model.CpSolver:
    """Drops and wagons lie near their bounds, and are best proved from below, core by core.

    Distance and times have many unequal terms, and are best improved from above. Two workers do
    both.
    """
    solver = _solver(run)
    solver.parameters.num_workers = run.workers
    if run.workers == 1:
        solver.parameters.optimize_with_core = not any(stage[2:])
    else:
        # Any further workers search the neighbourhoods of the best plan.
        searches = ["core", "no_lp", "quick_restart_no_lp"][: max(2, run.workers - 1)]
        solver.parameters.subsolvers.extend(searches)
        solver.parameters.num_full_subsolvers = len(searches)
    return solver


def for_proof(run: Run) -> cp_model.CpSolver:
    """For a model with no objective."""
    solver = _solver(run)
    solver.parameters.num_workers = run.workers
    return solver


def _solver(run: Run) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = run.seconds_left
    parameters.random_seed = run.seed
    # Left on, a later Ctrl-C would kill the interpreter.
    parameters.catch_sigint_signal = False
    # The model is nearly all clauses: its relaxation is weak, and a long presolve does not pay.
    parameters.linearization_level = 0
    parameters.max_presolve_iterations = 1
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    return solver
