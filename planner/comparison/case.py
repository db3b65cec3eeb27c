"""One run to make, in a form that can travel to another process or machine."""

import pickle
from typing import Any

from attrs import evolve, frozen

from planner.backends.protocol import Backend
from planner.backends.registry import load_backend, prepared_backend, resolve, split_parameters
from planner.comparison.rows import Outcome, Row
from planner.domain.objective import Objective
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.solving.settings import Settings

_NOTE_CHARACTERS = 500


@frozen
class Case:
    """`blank` is the row before any answer, and `factory` the backend's, pickled."""

    blank: Row
    yard: Yard
    objective: Objective
    factory: bytes
    keeps_log: bool = False

    @property
    def settings(self) -> Settings:
        return Settings(self.blank.time_limit, self.blank.workers, self.blank.seed)

    def backend(self) -> tuple[str, Backend]:
        return prepared_backend(self.blank.backend, self.objective.working, self.yard.features)

    def without_result(self, status: Outcome, note: object, **measured: Any) -> Row:
        return evolve(self.blank, status=status, note=one_line(note), **measured)


def one_line(text: object) -> str:
    line = " ".join(str(text).split())[:_NOTE_CHARACTERS]
    return line.encode(errors="backslashreplace").decode()


def own_name(backend: str) -> str:
    """The part of a name that may be a registered backend's: `lns:` is always built in."""
    return backend.removeprefix("lns:")


def portable_factory(backend: str) -> bytes:
    """A new process knows nothing of `register_backend` calls, so the factory goes with the run."""
    factory = resolve(own_name(backend))[1].factory
    if split_parameters(backend)[1]:
        # Faulty parameters should stop the comparison, and not each of its runs.
        load_backend(backend)
    try:
        pickled = pickle.dumps(factory)
    except (pickle.PicklingError, AttributeError, TypeError):
        pickled = None
    if pickled is None or b"__main__" in pickled:
        raise InputError(
            f"backend {shown(backend)} cannot be loaded by another process; "
            "define it at the top level of a module that can be imported"
        )
    return pickled
