"""Calls a function in a new Python process, and leaves nothing of it behind."""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from attrs import frozen

from planner.processes.family import Family

CALL_FILE, _LOG_FILE = "call", "log"
ENTRY = "planner.processes.entry"


@frozen
class Child:
    process: subprocess.Popen[bytes]
    folder: Path
    family: Family

    def last_words(self) -> str:
        """How the process ended, with the last line that it wrote to standard error."""
        code = self.process.wait()
        names = {-number: number.name for number in signal.Signals}
        with (self.folder / _LOG_FILE).open("rb") as log:
            log.seek(max(0, log.seek(0, os.SEEK_END) - 400))
            lines = log.read().decode(errors="replace").strip().splitlines()
        ending = names.get(code, f"exit code {code}")
        return ": ".join([f"process ended with {ending}", *lines[-1:]])


@contextmanager
def child_process(
    function: str,
    *arguments: object,
    environment: Mapping[str, str] | None = None,
    relaying: bool = False,
) -> Iterator[Child]:
    """`function`, as `module:name`, is called with a folder of its own and the arguments."""
    with ExitStack() as stack:
        name = stack.enter_context(
            TemporaryDirectory(prefix="planner-", ignore_cleanup_errors=True)
        )
        Path(name, CALL_FILE).write_bytes(pickle.dumps((function, arguments)))
        import_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        # Temporary files go into the folder, so that a killed child leaves none.
        own = {"PYTHONPATH": import_path, **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), name)}
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", ENTRY, name, str(os.getpid())],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE if relaying else subprocess.DEVNULL,
            stderr=stack.enter_context(Path(name, _LOG_FILE).open("wb")),
            env={**os.environ, **(environment or {}), **own},
            # Ctrl-C is for the caller. The first is for POSIX, the second for Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        child = Child(stack.enter_context(process), Path(name), Family(psutil.Process(process.pid)))
        stack.callback(_end, child)
        yield child


def _end(child: Child) -> None:
    child.family.kill()
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(child.process.pid, signal.SIGKILL)
