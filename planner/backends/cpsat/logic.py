"""Clauses and gates that fold constants away, so that what is known costs no variable."""

from collections.abc import Callable, Iterable

from ortools.sat.python import cp_model

Literal = cp_model.BoolVarT | bool
Sum = cp_model.LinearExpr


class OutOfTimeError(Exception):
    """The run ended while its model was being built."""


def no(literal: Literal) -> Literal:
    return not literal if isinstance(literal, bool) else literal.negated()


def total(terms: Iterable[tuple[int, Literal | cp_model.IntVar]]) -> Sum:
    """The sum of weights times values."""
    known, weights, unknowns = 0, [], []
    for weight, value in terms:
        if isinstance(value, bool):
            known += weight * value
        elif weight:
            weights.append(weight)
            unknowns.append(value)
    return Sum.weighted_sum(unknowns, weights) + known


class Logic:
    """Writes to `model`. Raises `OutOfTimeError` once `stopped` says so."""

    def __init__(self, stopped: Callable[[], bool]) -> None:
        self.model = cp_model.CpModel()
        self._stopped = stopped

    def check_time(self) -> None:
        if self._stopped():
            raise OutOfTimeError

    def fresh(self, name: str = "") -> Literal:
        self.check_time()
        return self.model.new_bool_var(name)

    def clause(self, *literals: Literal) -> None:
        """At least one holds."""
        self.check_time()
        undecided = []
        for literal in literals:
            if literal is True:
                return
            if literal is not False:
                undecided.append(literal)
        self.model.add_bool_or(undecided)

    def exactly_one(self, literals: Iterable[Literal]) -> None:
        self.model.add_exactly_one([literal for literal in literals if literal is not False])

    def at_most_one(self, literals: Iterable[Literal]) -> None:
        self.model.add_at_most_one([literal for literal in literals if literal is not False])

    def require(self, relation: cp_model.BoundedLinearExpression | bool, *given: Literal) -> None:
        """The relation holds wherever all of `given` do."""
        self.check_time()
        if all(literal is not False for literal in given):
            undecided = [literal for literal in given if literal is not True]
            self.model.add(relation).only_enforce_if(undecided)

    def exceeds(self, value: Sum, other: Sum | int) -> Literal:
        result = self.fresh()
        self.require(value > other, result)
        self.require(value <= other, no(result))
        return result

    def hint(self, literal: Literal, holds: bool) -> None:
        self.check_time()
        if not isinstance(literal, bool):
            self.model.add_hint(literal, holds)

    def any_of(self, *literals: Literal) -> Literal:
        if any(literal is True for literal in literals):
            return True
        undecided = [literal for literal in literals if literal is not False]
        if len(undecided) < 2:
            return undecided[0] if undecided else False
        result = self.fresh()
        self.clause(no(result), *undecided)
        for literal in undecided:
            self.clause(no(literal), result)
        return result

    def all_of(self, *literals: Literal) -> Literal:
        return no(self.any_of(*map(no, literals)))

    def differ(self, one: Literal, other: Literal) -> Literal:
        if one is other:
            return False
        for known, rest in ((one, other), (other, one)):
            if isinstance(known, bool):
                return no(rest) if known else rest
        result = self.fresh()
        self.clause(no(one), other, result)
        self.clause(one, no(other), result)
        self.clause(one, other, no(result))
        self.clause(no(one), no(other), no(result))
        return result

    def majority(self, first: Literal, second: Literal, third: Literal) -> Literal:
        turns = ((first, second, third), (second, third, first), (third, first, second))
        for known, one, other in turns:
            if known is True:
                return self.any_of(one, other)
            if known is False:
                return self.all_of(one, other)
        result = self.fresh()
        for _, one, other in turns:
            self.clause(no(one), no(other), result)
            self.clause(one, other, no(result))
        return result
