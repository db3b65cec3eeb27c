"""The `planner` command: arguments and exit codes."""

from planner.cli.app import main

__all__ = ["main"]
