"""A linear program in whole coefficients, written as algebra and tied to no solver."""

from collections.abc import Iterable
from typing import Literal, NamedTuple


class Row(NamedTuple):
    """`terms` maps the numbers of variables to their coefficients."""

    terms: dict[int, int]
    sense: Literal["<=", ">=", "="]
    limit: int


class Linear:
    """A sum of variables with coefficients, and a constant."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[int, int], constant: int = 0) -> None:
        self.terms = terms
        self.constant = constant

    def __add__(self, other: "Linear | int") -> "Linear":
        return total((self, other))

    def __sub__(self, other: "Linear | int") -> "Linear":
        return total((self, -1 * other))

    def __rsub__(self, other: int) -> "Linear":
        return total((other, -1 * self))

    def __rmul__(self, factor: int) -> "Linear":
        terms = {variable: factor * weight for variable, weight in self.terms.items()}
        return Linear(terms, factor * self.constant)

    def __le__(self, other: "Linear | int") -> Row:
        return self._row("<=", other)

    def __ge__(self, other: "Linear | int") -> Row:
        return self._row(">=", other)

    def equals(self, other: "Linear | int") -> Row:
        return self._row("=", other)

    @property
    def variable(self) -> int:
        """The number of the one variable in this sum."""
        (number,) = self.terms
        return number

    def nonzero(self) -> dict[int, int]:
        """The terms that count, in the order of their variables."""
        return {variable: weight for variable, weight in sorted(self.terms.items()) if weight}

    def _row(self, sense: Literal["<=", ">=", "="], other: "Linear | int") -> Row:
        difference = self - other
        return Row(difference.nonzero(), sense, -difference.constant)


def total(parts: Iterable[Linear | int]) -> Linear:
    terms: dict[int, int] = {}
    constant = 0
    for part in parts:
        if isinstance(part, int):
            constant += part
            continue
        constant += part.constant
        for variable, weight in part.terms.items():
            terms[variable] = terms.get(variable, 0) + weight
    return Linear(terms, constant)


class Program:
    """Variables, each binary or else real and not negative, and labelled rows."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.binary: list[bool] = []
        self.labels: list[str] = []
        self.rows: list[Row] = []

    def variable(self, letter: str, index: tuple[int, ...], *, binary: bool = True) -> Linear:
        self.names.append("_".join((letter, *map(str, index))))
        self.binary.append(binary)
        return Linear({len(self.names) - 1: 1})

    def add(self, label: str, row: Row) -> None:
        self.labels.append(label)
        self.rows.append(row)

    def product(
        self, label: str, letter: str, index: tuple[int, ...], one: Linear, other: Linear
    ) -> Linear:
        """A new variable that equals the product of two binary ones."""
        both = self.variable(letter, index)
        self.add(label, both <= one)
        self.add(label, both <= other)
        self.add(label, both >= one + other - 1)
        return both
