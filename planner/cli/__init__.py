"""The `planner` command: arguments and exit codes."""

import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    # Imported here, so that Ctrl-C while the command loads prints no traceback.
    try:
        from planner.cli import app
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    app.main(arguments)
