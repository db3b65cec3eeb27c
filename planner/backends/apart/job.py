"""What passes between a backend and the process that solves for it."""

from attrs import frozen

from planner.backends.run import Incumbent
from planner.ir import Problem

JOB_FILE = "job"
"""The pickled job, in the folder that the process is given."""


@frozen
class Job:
    """The process answers on standard output, with a pickled `(kind, content)` for each event.

    The kinds are `built`, `plan`, `bound` and, last of all, `verdict`.
    """

    function: str
    """As `module:name`. It is called with the problem, a run and the arguments."""
    arguments: tuple[str, ...]
    problem: Problem
    deadline: float
    """In `time.monotonic()`, which all the processes of a machine share."""
    workers: int
    seed: int
    start: Incumbent | None
