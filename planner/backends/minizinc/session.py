"""Calls MiniZinc on the model, and passes on its plans as they come."""

import asyncio
import sys
import warnings
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Any

from minizinc import Instance, MiniZincError, Status
from minizinc.error import MiniZincWarning

from planner.backends.minizinc.installation import Installation
from planner.backends.minizinc.process import WatchedDriver
from planner.backends.run import Run
from planner.errors import BackendError

_POLL_SECONDS = 0.05
_LONGEST_LIMIT_SECONDS = 2_000_000
"""MiniZinc holds its time limit as 32-bit milliseconds."""
_HARMLESS = r"(?s).*(overrides a global constraint file|model inconsistency detected)"
"""An older solver's library, and a proof that was found while compiling."""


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
        self, found: Installation, model: str, read: Callable[[Any], Any], folder: Path
    ) -> None:
        warnings.filterwarnings("ignore", _HARMLESS, MiniZincWarning)
        self._placement = read
        self._gaps = {"--relGap": "0"} if found.takes_gap else {}
        self._flags = found.solver.stdFlags
        self._driver = WatchedDriver(found.driver, folder)
        self._data = folder / "yard.dzn"
        self._data.touch()
        self._instance = Instance(found.solver, driver=self._driver)
        (folder / "model.mzn").write_text(model, encoding="utf-8")
        self._instance.add_file(folder / "model.mzn")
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
            lines = (line for line in str(error).splitlines() if not line.startswith("Warning"))
            cause = " ".join(" ".join(lines).split()) or "no cause given"
            raise BackendError(f"MiniZinc or its solver ended early: {cause}") from error

    async def _read(self, data: str, run: Run) -> bool:
        # Before there is any data, so that this step, which cannot be stopped, is always short.
        _ = self._instance.method
        if run.stopped:
            return False
        self._data.write_text(data, encoding="utf-8")
        status = Status.UNKNOWN
        async for result in self._instance.solutions(**self._options(run)):
            status = result.status
            run.report_built()
            if result.solution is not None:
                run.report_plan(self._placement(result.solution), tuple(result.solution.cost))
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
            **self._gaps,
        }
