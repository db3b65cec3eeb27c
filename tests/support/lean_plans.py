"""Every short plan that has no needless repeat, by the plain enumeration's rules."""

from fractions import Fraction
from operator import add

from planner import FreePlan
from tests.support.dijkstra import Job


def lean_plans(lowered, most):
    """On any station and with any clock: by plan in integers, its counts. Times are in ticks."""
    job, found, tick = Job(lowered.yard), {}, lowered.objective.tick

    def extend(state, clock, visits, spent, series):
        """`series` has the counts of the latest visits to this end, since a train last left."""
        if job.is_done(state):
            times = [Fraction(t, 500) / tick for t in (sum(clock[2:]), clock[0])] if tick else []
            counts = (*spent, *times)[: lowered.problem.counts]
            found[lowered.placement(FreePlan(visits))] = counts
        for _, moved, cost, after in job.visits(state) if len(visits) < most else ():
            repeats = series if after[0] == state[0] else ()
            if not repeats or (repeats == (-moved,) and (tick or not job.tracks.is_tree)):
                extend(
                    after,
                    job.clock_after(clock, state, cost, after) if tick else clock,
                    (*visits, job.named(state, moved, after)),
                    tuple(map(add, spent, (*cost, 1))),
                    () if after[3] > state[3] else (*repeats, moved),
                )

    extend(job.start, job.clock_at_start, (), (0, 0, 0, 0), ())
    return found
