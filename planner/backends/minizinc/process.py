"""The MiniZinc process and its solver, kept in hand so that neither outlives a solve."""

import asyncio
import os
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil
from minizinc import Driver

_PATIENCE_SECONDS = 0.2


class WatchedDriver(Driver):
    """Starts MiniZinc with `folder` for its temporary files, and can end it at any point.

    The package offers no public way to set the process's environment or to reach its solver.
    """

    def __init__(self, found: Driver, folder: Path) -> None:
        self._version = found.parsed_version
        super().__init__(found.executable)
        self._environment = os.environ | dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(folder))
        self._process: asyncio.subprocess.Process | None = None
        self._solvers: set[psutil.Process] = set()

    async def _create_process(
        self, args: list[str | Path], solver: str | None = None
    ) -> asyncio.subprocess.Process:
        self._process = await asyncio.create_subprocess_exec(
            self.executable,
            *(("--solver", solver) if solver else ()),
            "--json-stream",
            *args,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=self._environment,
            # On Windows MiniZinc stops a solver by a Ctrl-C to its console: give it its own.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        return self._process

    @property
    def exited(self) -> bool:
        return self._process is not None and self._process.returncode is not None

    def watch(self) -> bool:
        """Whether a solver has started. It is noted now, as an orphan could not be traced."""
        if self._process and self._process.returncode is None:
            with suppress(psutil.Error):
                self._solvers.update(psutil.Process(self._process.pid).children(recursive=True))
        return bool(self._solvers)

    async def end(self) -> None:
        """The solver goes first, so that MiniZinc is still there to collect it."""
        had_solver = self.watch()
        process, self._process = self._process, None
        while self._solvers:
            with suppress(psutil.Error):
                self._solvers.pop().kill()
        if process is None:
            return
        if had_solver:
            await _wait_briefly(process)
        for send_signal in (process.terminate, process.kill):
            if process.returncode is None:
                with suppress(ProcessLookupError):
                    send_signal()
                await _wait_briefly(process)


async def _wait_briefly(process: asyncio.subprocess.Process) -> None:
    with suppress(TimeoutError):
        await asyncio.wait_for(process.wait(), _PATIENCE_SECONDS)
