"""What the server and the solving process tell each other."""

from typing import NamedTuple

from planner.domain.plan import FreePlan
from planner.domain.result import Result
from planner.domain.yard import Yard


class Prepare(NamedTuple):
    """Compile or load the build of the search that a yard with these features needs."""

    features: frozenset[str]


class Job(NamedTuple):
    """`old` is what is left of the crew's list."""

    number: int
    yard: Yard
    old: FreePlan | None
    seconds: float
    keep: bool
    lang: str


class Stop(NamedTuple):
    number: int


class Compiling(NamedTuple):
    is_busy: bool


class Report(NamedTuple):
    """Of the job with this number. `baseline` is the working time under the rule of thumb."""

    number: int
    seconds_used: float
    baseline: float | None = None
    result: Result | None = None
    failure: str | None = None
    is_last: bool = False


Request = Prepare | Job | Stop
