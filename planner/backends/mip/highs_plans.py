"""Follows the file to which HiGHS adds each better solution."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from planner.backends.mip.model import Values

_POLL_SECONDS = 0.05
_HEADING = "# Columns"


@contextmanager
def watching(path: Path, on_solution: Callable[[Values], None]) -> Iterator[None]:
    """Within the block, pass on each solution from another thread as it is written."""
    done = threading.Event()

    def follow() -> None:
        seen = size = 0
        while not done.wait(_POLL_SECONDS):
            if (grown := path.stat().st_size) > size:
                size = grown
                for solution in solutions(path.read_text())[seen:]:
                    on_solution(solution)
                    seen += 1

    path.write_text("")
    with ThreadPoolExecutor(1) as pool:
        follower = pool.submit(follow)
        try:
            yield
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
