"""An order of choices that leads CP-SAT straight to a fair first plan."""

from collections.abc import Iterator, Sequence

from planner.backends.cpsat.logic import Literal, no
from planner.backends.cpsat.variables import Trip
from planner.ir import Problem


def preferences(problem: Problem, trips: Sequence[Trip]) -> Iterator[Literal]:
    """What to try to make true, first to last. It rules nothing out."""
    # The trips that fetch a target from where it started, last first.
    visits = [
        [cut for cut in stack if cut < problem.trips and problem.first_move[cut] is None]
        for stack in problem.stacks
    ]
    for trip in trips:
        if problem.first_move[trip.target] is None:
            visits[problem.home[trip.target]].pop()
        quiet_until = [due[-1] if due else problem.trips for due in visits]
        for cut, bases in trip.rests_on.items():
            # Keep a cut with the one beneath it, unless that is due first.
            if any(problem.due(base) >= problem.due(cut) for base in bases):
                yield no(trip.ends_drop[cut])
        for cut in trip.moves:
            # Prefer the siding that is left alone just long enough, or else the longest.
            spare = {s: quiet_until[s] - problem.due(cut) for s in trip.after[cut]}
            for siding in sorted(spare, key=lambda s: (spare[s] < 0, abs(spare[s]))):
                yield trip.after[cut][siding]
