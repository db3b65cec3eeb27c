"""Minimises a program with SCIP or HiGHS, through OR-Tools' MathOpt."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import timedelta

from attrs import frozen
from ortools.math_opt import model_pb2  # type: ignore[import-untyped]
from ortools.math_opt.python import mathopt  # type: ignore[import-untyped]

from planner.backends.mip.highs_plans import watched_file
from planner.backends.mip.linear import Linear, Program, Row
from planner.backends.mip.model import Values
from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.errors import BackendError, InputError

_REASON = mathopt.TerminationReason
_VERDICTS = {
    _REASON.OPTIMAL: Verdict.OPTIMAL,
    _REASON.INFEASIBLE: Verdict.INFEASIBLE,
    # No cost is negative, so the model is not unbounded.
    _REASON.INFEASIBLE_OR_UNBOUNDED: Verdict.INFEASIBLE,
    _REASON.FEASIBLE: Verdict.STOPPED,
    _REASON.NO_SOLUTION_FOUND: Verdict.STOPPED,
}
_WIND_UP_SECONDS = 0.3
"""A solver that ends by itself, before its process is killed, gives its last bound."""
_LONGEST_SECONDS = 10**9


@frozen
class Listener:
    """Hears of solutions, and of values that no solution beats."""

    on_solution: Callable[[Values], None]
    on_bound: Callable[[float], None]


class Solver:
    """`name` is `scip` or `highs`."""

    def __init__(self, name: str, program: Program, run: Run) -> None:
        self._name = name
        self._run = run
        self._model = mathopt.Model.from_model_proto(_proto(program))

    def add(self, row: Row) -> None:
        lower, upper = _range(row)
        constraint = self._model.add_linear_constraint(lb=lower, ub=upper)
        for number, weight in row.terms.items():
            constraint.set_coefficient(self._model.get_variable(number), weight)

    def minimise(self, value: Linear, hint: Values, listener: Listener) -> tuple[Verdict, float]:
        """Returns how the solver ended, and its bound."""
        self._model.objective.clear()
        for number, weight in value.nonzero().items():
            self._model.objective.set_linear_coefficient(self._model.get_variable(number), weight)
        hinted = {self._model.get_variable(number): x for number, x in hint.items()}
        options = mathopt.ModelSolveParameters(
            solution_hints=[mathopt.SolutionHint(variable_values=hinted)] if hint else [],
            variable_values_filter=mathopt.VariableFilter(skip_zero_values=True),
        )
        solve = self._scip if self._name == "scip" else self._highs
        try:
            result = solve(options, listener)
        except (AttributeError, ValueError, RuntimeError) as error:
            if not self._run.tap.parameters:
                raise
            # OR-Tools 9.15 fails while it converts the solver's error, which is then the context.
            cause = " ".join(str(error.__context__ or error).split())
            raise InputError(f"{self._name} rejects its parameters: {cause}") from None
        ending, counts = result.termination, result.solve_stats
        self._run.tap.count(
            {"calls": 1, "nodes": counts.node_count, "iterations": counts.simplex_iterations}
        )
        if ending.reason not in _VERDICTS:
            raise BackendError(f"{self._name} ended with {ending.reason.name}: {ending.detail}")
        if result.has_primal_feasible_solution():
            listener.on_solution(_by_number(result.variable_values()))
        return _VERDICTS[ending.reason], ending.objective_bounds.dual_bound

    def _scip(
        self, options: mathopt.ModelSolveParameters, listener: Listener
    ) -> mathopt.SolveResult:
        def hear(data: mathopt.CallbackData) -> mathopt.CallbackResult:
            if data.solution:
                listener.on_solution(_by_number(data.solution))
            listener.on_bound(data.mip_stats.dual_bound)
            return mathopt.CallbackResult()

        return mathopt.solve(
            self._model,
            mathopt.SolverType.GSCIP,
            params=self._parameters(),
            model_params=options,
            callback_reg=mathopt.CallbackRegistration(
                events={mathopt.Event.MIP_SOLUTION},
                mip_solution_filter=options.variable_values_filter,
            ),
            cb=hear,
            msg_cb=self._log if self._run.tap.log else None,
        )

    def _highs(
        self, options: mathopt.ModelSolveParameters, listener: Listener
    ) -> mathopt.SolveResult:
        # MathOpt gives HiGHS no callback, but HiGHS can write each better solution to a file.
        parameters = self._parameters()
        parameters.highs.int_options.setdefault("threads", self._run.workers)
        parameters.highs.bool_options["mip_improving_solution_save"] = True
        parameters.highs.bool_options["mip_improving_solution_report_sparse"] = True
        with watched_file(listener.on_solution) as path:
            parameters.highs.string_options["mip_improving_solution_file"] = str(path)
            return mathopt.solve(
                self._model,
                mathopt.SolverType.HIGHS,
                params=parameters,
                model_params=options,
                msg_cb=self._log if self._run.tap.log else None,
            )

    def _log(self, lines: Sequence[str]) -> None:
        if lines and self._run.tap.log:
            self._run.tap.log("\n".join(lines))

    def _parameters(self) -> mathopt.SolveParameters:
        seconds = min(self._run.seconds_left, _LONGEST_SECONDS)
        parameters = mathopt.SolveParameters(
            time_limit=timedelta(seconds=max(seconds - _WIND_UP_SECONDS, seconds / 2)),
            random_seed=self._run.seed,
            relative_gap_tolerance=0,
            absolute_gap_tolerance=0,
        )
        for name, text in self._run.tap.parameters.items():
            sort, value = _typed(text)
            if self._name == "highs":
                getattr(parameters.highs, f"{sort}_options")[name] = value
            else:
                sort = {"double": "real", "string": "char" if len(text) == 1 else sort}.get(
                    sort, sort
                )
                getattr(parameters.gscip, f"{sort}_params")[name] = value
        return parameters


def _typed(text: str) -> tuple[str, object]:
    """MathOpt takes each type of parameter apart, so the way that it is written must tell."""
    if text.lower() in ("true", "false"):
        return "bool", text.lower() == "true"
    for sort, convert in (("int", int), ("double", float)):
        with suppress(ValueError):
            return sort, convert(text)
    return "string", text


def _by_number(values: dict[mathopt.Variable, float]) -> Values:
    return {variable.id: value for variable, value in values.items()}


def _range(row: Row) -> tuple[float, float]:
    return (
        -math.inf if row.sense == "<=" else row.limit,
        math.inf if row.sense == ">=" else row.limit,
    )


def _proto(program: Program) -> model_pb2.ModelProto:
    """Filled in bulk: MathOpt's algebra takes longer than many a solve."""
    proto = model_pb2.ModelProto()
    variables, constraints = proto.variables, proto.linear_constraints
    variables.ids.extend(range(len(program.binary)))
    variables.lower_bounds.extend([0] * len(program.binary))
    variables.upper_bounds.extend(1 if binary else math.inf for binary in program.binary)
    variables.integers.extend(program.binary)
    constraints.ids.extend(range(len(program.rows)))
    constraints.lower_bounds.extend(_range(row)[0] for row in program.rows)
    constraints.upper_bounds.extend(_range(row)[1] for row in program.rows)
    matrix = proto.linear_constraint_matrix
    matrix.row_ids.extend(index for index, row in enumerate(program.rows) for _ in row.terms)
    matrix.column_ids.extend(number for row in program.rows for number in row.terms)
    matrix.coefficients.extend(weight for row in program.rows for weight in row.terms.values())
    return proto
