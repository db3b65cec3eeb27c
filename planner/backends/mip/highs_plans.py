"""Follows the file to which HiGHS adds each better solution."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from planner.backends.mip.model import Values

_POLL_SECONDS = 0.05
_HEADING = "# Columns"


@contextmanager
def watched_file(on_solution: Callable[[Values], None]) -> Iterator[Path]:
    """A scratch file. Another thread passes on each solution as it is written there."""
    done = threading.Event()

    def follow(path: Path) -> None:
        seen = size = 0
        while not done.wait(_POLL_SECONDS):
            if (grown := path.stat().st_size) > size:
                size = grown
                for solution in solutions(path.read_text())[seen:]:
                    on_solution(solution)
                    seen += 1

    with TemporaryDirectory(prefix="planner-") as folder, ThreadPoolExecutor(1) as pool:
        path = Path(folder) / "solutions"
        path.touch()
        follower = pool.submit(follow, path)
        try:
            yield path
        finally:
            done.set()
        follower.result()


def solutions(text: str) -> list[Values]:
    """Those that are written out in full.

    Each has the heading `# Columns -N`, then N lines that end in a value and a variable's number.
    """
    found: list[Values] = []
    for block in text.split(_HEADING)[1:]:
        whole_lines = block.split("\n")[:-1]
        if whole_lines and len(whole_lines) > (count := abs(int(whole_lines[0]))):
            fields = [line.split() for line in whole_lines[1 : count + 1]]
            found.append({int(number): float(value) for *_, value, number in fields})
    return found
