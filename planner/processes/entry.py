"""Where a child process starts. It is given its folder and its parent's id."""

import os
import pickle
import pkgutil
import shutil
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from planner.processes.family import Family, lives
from planner.processes.launcher import CALL_FILE


def _end_with_parent(folder: Path, parent_id: int) -> None:
    """It polls: on Windows, a thread that waits on standard input can hang a DLL's loading."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while lives(parent):
            time.sleep(0.05)
    Family(psutil.Process()).kill_descendants()
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    threading.Thread(target=_end_with_parent, args=(folder, int(sys.argv[2])), daemon=True).start()
    function, arguments = pickle.loads((folder / CALL_FILE).read_bytes())
    pkgutil.resolve_name(function)(folder, *arguments)
