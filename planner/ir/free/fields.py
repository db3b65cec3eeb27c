"""Follows the fields of a problem that have a value for each cut or track, whichever they are."""

from collections.abc import Iterable, Sequence
from typing import Any

from attrs import fields

from planner.ir.free.problem import Day, FreeProblem

_PER_CUT, _PER_TRACK = (
    [own for own in fields(FreeProblem) if own.metadata.get("per") == per]
    for per in ("cut", "track")
)


def of_cuts(problem: FreeProblem, cuts: Sequence[int]) -> dict[str, Any]:
    """Those fields, for only these cuts."""
    return {own.name: _picked(getattr(problem, own.name), cuts) for own in _PER_CUT}


def of_tracks(problem: FreeProblem, tracks: Sequence[int]) -> dict[str, Any]:
    return {own.name: _picked(getattr(problem, own.name), tracks) for own in _PER_TRACK}


def of_joined_cuts(problem: FreeProblem, runs: Sequence[Sequence[int]]) -> dict[str, Any]:
    """The fields that have a `join`, with each run of cuts taken as one cut."""
    return {
        own.name: tuple(join(_picked(getattr(problem, own.name), cuts)) for cuts in runs)
        for own in _PER_CUT
        if (join := own.metadata["join"])
    }


def cut_classes(problem: FreeProblem) -> list[int]:
    """For each cut, a number that it shares with the cuts that no rule tells from it."""
    columns = [_numbered(getattr(problem, own.name)) for own in _PER_CUT]
    orders = map(problem.order_of.get, range(problem.cuts))
    numbers: dict[object, int] = {}
    classes = [numbers.setdefault(own, len(numbers)) for own in zip(*columns, orders, strict=True)]
    return _with_like_futures(problem.day, classes) if problem.day else classes


def _with_like_futures(day: Day, classes: list[int]) -> list[int]:
    """Parts the classes until each operation makes the same of all the cuts of a class."""
    steps: list[list[tuple[int, int]]] = [[] for _ in classes]
    for number, operation in enumerate(day.operations):
        for cut, form in operation.after.items():
            steps[cut].append((number, form))
    while True:
        numbers: dict[object, int] = {}
        traits = (
            (own, kind, *((number, classes[form]) for number, form in later))
            for own, kind, later in zip(classes, day.kind, steps, strict=True)
        )
        finer = [numbers.setdefault(own, len(numbers)) for own in traits]
        if finer == classes:
            return classes
        classes = finer


def _numbered(values: Sequence[object]) -> list[int]:
    """Most cuts share the same tuples of tracks, which are slow to hash, so each is hashed once."""
    numbers: dict[object, int] = {}
    shared = {id(own): own for own in values}
    number = {key: numbers.setdefault(own, len(numbers)) for key, own in shared.items()}
    return [number[id(own)] for own in values]


def _picked(values: Sequence[Any], places: Iterable[int]) -> tuple[Any, ...]:
    return tuple(map(values.__getitem__, places))
