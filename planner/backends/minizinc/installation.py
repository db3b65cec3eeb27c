"""Finds the MiniZinc program and one of its solvers, or says what to install."""

import threading
import warnings
from types import ModuleType
from typing import TYPE_CHECKING

from attrs import frozen

from planner.domain.values import did_you_mean, shown
from planner.errors import BackendUnavailableError

if TYPE_CHECKING:
    from minizinc import Driver, Solver

_CURE = (
    "install MiniZinc 2.6 or later (`apt-get install minizinc`, or from https://www.minizinc.org) "
    "and put it on the PATH"
)
_NOT_LOADED = "<unknown version>"
"""How MiniZinc lists a solver that it has an interface to, but no library for."""

_importing = threading.Lock()


@frozen
class Installation:
    driver: "Driver"
    solver: "Solver"

    def __str__(self) -> str:
        version = ".".join(map(str, self.driver.parsed_version))
        return f"MiniZinc {version}, {self.solver.name} {self.solver.version}"

    @property
    def takes_gap(self) -> bool:
        """Whether it has `--relGap`, at whose default it may call a near-optimum optimal.

        The MIP solvers that are built into MiniZinc all do, though none declares it.
        """
        declared = any(flag[0] == "--relGap" for flag in self.solver.extraFlags)
        return declared or self.solver.id.startswith("org.minizinc.mip.")


def find_installation(solver: str) -> Installation:
    driver, known = _find_driver()
    usable = {
        tag: working[0]
        for tag, solvers in known.items()
        if (working := [s for s in solvers if s.version != _NOT_LOADED and not s.isGUIApplication])
    }
    if solver in usable:
        return Installation(driver, usable[solver])
    names = sorted({found.id.rpartition(".")[2] for found in usable.values()})
    choice = f"use one of: {', '.join(names)}" if names else "use the search backend"
    if solver in known:
        raise BackendUnavailableError(
            f"MiniZinc lists the solver {shown(solver)} but cannot run it here; "
            f"install the solver itself, or {choice}"
        )
    hint = did_you_mean(solver, names) or f"; install it, or {choice}"
    raise BackendUnavailableError(f"MiniZinc has no solver {shown(solver)}{hint}")


def _find_driver() -> tuple["Driver", dict[str, list["Solver"]]]:
    """The program, and its solvers by id and by tag."""
    try:
        minizinc = _import_quietly()
        try:
            driver = minizinc.Driver.find()
        except minizinc.ConfigurationError as error:
            raise BackendUnavailableError(f"MiniZinc is too old; {_CURE}. {error}") from error
        if driver is None:
            raise BackendUnavailableError(f"the minizinc program was not found; {_CURE}")
        return driver, driver.available_solvers()
    except BackendUnavailableError:
        raise
    except ImportError as error:
        raise BackendUnavailableError(
            f"the minizinc Python package cannot be imported ({error}); `pip install minizinc`"
        ) from error
    except Exception as error:
        # The package takes the program's answers on trust, so a broken one can raise anything.
        raise BackendUnavailableError(
            f"the minizinc program does not work ({error!r}); {_CURE}"
        ) from error


def _import_quietly() -> ModuleType:
    """The package looks for the program when imported, and warns of what we report as errors."""
    with _importing, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        import minizinc
    return minizinc
