"""A live line on a terminal while a solver runs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_QUIET_SECONDS = 0.3


@contextmanager
def live_line() -> Iterator[Callable[[float, str], None]]:
    """Yields a function of the seconds gone and a text. Quick runs and pipes show nothing."""
    if not sys.stderr.isatty():
        yield lambda seconds, text: None
        return
    from rich.console import Console
    from rich.status import Status
    from rich.text import Text

    status = Status("", console=Console(stderr=True))
    with ExitStack() as stack:
        stack.callback(status.stop)

        def show(seconds: float, text: str) -> None:
            if seconds >= _QUIET_SECONDS:
                status.update(Text(f"{seconds:.1f} s  {text}"))
                status.start()

        yield show
