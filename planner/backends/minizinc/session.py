"""Calls MiniZinc on the model, and passes on its plans as they come."""

import asyncio
import sys
import warnings
from collections.abc import Callable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

from minizinc import Instance, MiniZincError, Status
from minizinc.error import MiniZincWarning

from planner.backends.minizinc.installation import Installation
from planner.backends.minizinc.process import WatchedDriver
from planner.backends.minizinc.side import SideFile
from planner.backends.run import Run
from planner.errors import BackendError, InputError
from planner.ir.side import Text

_POLL_SECONDS = 0.05
_LONGEST_LIMIT_SECONDS = 2_000_000
"""MiniZinc holds its time limit as 32-bit milliseconds."""
_HARMLESS = r"(?s).*(overrides a global constraint file|model inconsistency detected)"
"""An older solver's library, and a proof that was found while compiling."""
_COUNTS = ("nodes", "failures", "propagations", "restarts", "nogoods", "backjumps")


def _new_loop() -> asyncio.AbstractEventLoop:
    """On Windows, Jupyter makes the default a loop that cannot start processes."""
    if sys.platform == "win32":
        return asyncio.ProactorEventLoop()
    return asyncio.SelectorEventLoop()


class Session:
    """All its files are in `folder`. It runs its own event loop, so needs a thread without one.

    `model` is the model's text, and `read` gives the placement of one of its solutions.
    """

    def __init__(
        self,
        found: Installation,
        model: str,
        read: Callable[[Any], Any],
        folder: Path,
        constraints: Text | None = None,
    ) -> None:
        warnings.filterwarnings("ignore", _HARMLESS, MiniZincWarning)
        self._placement = read
        self._gaps = {"--relGap": "0"} if found.takes_gap else {}
        self._flags = found.solver.stdFlags
        self._own_flags = {flag[0] for flag in found.solver.extraFlags}
        self._model, self._log = folder / "model.mzn", folder / "log.txt"
        self._driver = WatchedDriver(found.driver, folder)
        self._data = folder / "yard.dzn"
        self._data.touch()
        self._instance = Instance(found.solver, driver=self._driver)
        self._model.write_text(model, encoding="utf-8")
        self._instance.add_file(self._model)
        self._side = constraints and SideFile(found, constraints, folder)
        if self._side:
            self._side.complete(self._model)
            self._instance.add_file(self._side.path)
        self._instance.add_file(self._data, parse_data=False)

    def search(self, data: str, run: Run) -> bool:
        """Solve with this data. True if the search ran to its very end."""
        if run.stopped:
            return False
        with asyncio.Runner(loop_factory=_new_loop) as runner:
            return runner.run(self._search(data, run))

    async def _search(self, data: str, run: Run) -> bool:
        reading = asyncio.create_task(self._read(data, run))
        try:
            while not (await asyncio.wait([reading], timeout=_POLL_SECONDS))[0]:
                if self._driver.watch():
                    run.report_built()
                if run.stopped or self._driver.exited:
                    await self._driver.end()
        finally:
            await self._driver.end()
        try:
            return reading.result()
        except MiniZincError as error:
            # A terminal's Ctrl-C reaches MiniZinc a moment before it stops the run.
            if not run.stopped:
                await asyncio.sleep(2 * _POLL_SECONDS)
            if run.stopped:
                return False
            if self._side:
                self._side.blame(self._model, self._data)
            if run.tap.parameters and "minizinc: MiniZinc driver." in str(error):
                # That is the start of its usage.
                names = ", ".join(run.tap.parameters)
                raise InputError(f"MiniZinc does not take one of these: {names}") from None
            lines = (line for line in str(error).splitlines() if not line.startswith("Warning"))
            cause = " ".join(" ".join(lines).split()) or "no cause given"
            raise BackendError(f"MiniZinc or its solver ended early: {cause}") from error

    async def _read(self, data: str, run: Run) -> bool:
        # Before there is any data, so that this step, which cannot be stopped, is always short.
        _ = self._instance.method
        if run.stopped:
            return False
        self._data.write_text(data, encoding="utf-8")
        status, counts = Status.UNKNOWN, {"calls": 1}
        async for result in self._instance.solutions(**self._options(run)):
            status = result.status
            run.report_built()
            counts |= {k: n for k in _COUNTS if isinstance(n := result.statistics.get(k), int)}
            if run.tap.log:
                for name, value in result.statistics.items():
                    run.tap.log(f"%%%mzn-stat: {name}={value}")
            if (found := result.solution) is not None:
                penalty = [found.penalty_paid] if hasattr(found, "penalty_paid") else []
                run.report_plan(self._placement(found), (*found.cost, *penalty))
        run.tap.count(counts)
        if run.tap.log and self._log.is_file():
            run.tap.log(self._log.read_text("utf-8", "replace").rstrip())
            self._log.unlink()
        return status in (Status.OPTIMAL_SOLUTION, Status.UNSATISFIABLE)

    def _options(self, run: Run) -> dict[str, Any]:
        flags = self._flags
        # We keep the clock; MiniZinc's own limit ends it if this process is killed.
        backstop = run.seconds_left + 1
        return {
            "time_limit": (
                timedelta(seconds=backstop) if backstop < _LONGEST_LIMIT_SECONDS else None
            ),
            "intermediate_solutions": "-i" in flags or "-a" in flags,
            "processes": run.workers if "-p" in flags else None,
            "random_seed": run.seed if "-r" in flags else None,
            "verbose": bool(run.tap.log),
            "debug_output": self._log if run.tap.log else None,
            **self._gaps,
            **self._as_flags(run.tap.parameters),
        }

    def _as_flags(self, parameters: Mapping[str, str]) -> dict[str, Any]:
        """MiniZinc passes on a solver's flag with one dash, as Gecode 6.2 has, only if told to."""
        flags: dict[str, Any] = {}
        for given, value in parameters.items():
            name = given.lstrip("-")
            if f"-{name}" in self._own_flags:
                flags["--fzn-flags"] = f"{flags.get('--fzn-flags', '')} -{name} {value}".strip()
            else:
                switch = {"true": True, "false": False}.get(value.lower(), value)
                flags[f"-{name}" if len(name) == 1 else f"--{name}"] = switch
        return flags
