"""Messages between a child process and its parent."""

import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from planner.processes.launcher import Child

Send = Callable[[object], None]


def sender() -> Send:
    """In a child, for any of its threads. Whatever is printed from now on goes to the log."""
    pipe, lock = os.fdopen(os.dup(sys.stdout.fileno()), "wb"), threading.Lock()
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def send(message: object) -> None:
        # If the parent has gone, this process is about to end too.
        with lock, suppress(OSError):
            pipe.write(pickle.dumps(message))
            pipe.flush()

    return send


def received(child: Child) -> Iterator[Any]:
    """What a child that was launched as `relaying` sends, until it ends."""
    assert child.process.stdout is not None
    with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
        while True:
            yield pickle.load(child.process.stdout)


def post(path: Path, message: object) -> None:
    """For a process that polls: the file appears whole."""
    (draft := path.with_suffix(".part")).write_bytes(pickle.dumps(message))
    draft.replace(path)
