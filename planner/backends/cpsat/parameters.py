"""How CP-SAT is set up for each kind of search."""

from collections.abc import Mapping

from google.protobuf import text_format  # type: ignore[import-untyped]
from ortools.sat import sat_parameters_pb2
from ortools.sat.python import cp_model

from planner.backends.run import Run
from planner.domain.objective import Stage
from planner.domain.values import did_you_mean, shown
from planner.errors import InputError

_OPENING_CONFLICTS = 5_000
"""Past this, a yard is too tight for choices in a fixed order, and free search does better."""
_REFUSED = {
    "fix_variables_to_their_hinted_value": "it would make a proof false",
    "catch_sigint_signal": "the planner handles Ctrl-C",
    "log_to_stdout": "ask for the log with --log, or on_log=",
}


def as_text(given: Mapping[str, str]) -> str:
    """A user's parameters, checked."""
    message = sat_parameters_pb2.SatParameters()
    known = list(message.DESCRIPTOR.fields_by_name)
    for name, value in given.items():
        if name not in known:
            raise InputError(f"CP-SAT has no parameter {shown(name)}{did_you_mean(name, known)}")
        if name in _REFUSED:
            raise InputError(f"the parameter {name} cannot be set: {_REFUSED[name]}")
        is_text = (field := message.DESCRIPTOR.fields_by_name[name]).type == field.TYPE_STRING
        try:
            text_format.Merge(f'{name}: "{value}"' if is_text else f"{name}: {value}", message)
        except text_format.ParseError:
            raise InputError(f"CP-SAT's parameter {name} cannot be {shown(value)}") from None
    return str(message)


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
    return _as_asked(solver, run)


def for_proof(run: Run) -> cp_model.CpSolver:
    """For a model with no objective."""
    solver = _solver(run)
    solver.parameters.num_workers = run.workers
    return _as_asked(solver, run)


def _as_asked(solver: cp_model.CpSolver, run: Run) -> cp_model.CpSolver:
    solver.parameters.merge_text_format(as_text(run.tap.parameters))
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
    parameters.log_to_stdout = False
    if log := run.tap.log:
        parameters.log_search_progress = True
        solver.log_callback = log  # type: ignore[assignment]
    return solver
