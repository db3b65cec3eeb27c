"""Every short plan that has no needless repeat, by the plain enumeration's rules."""

from fractions import Fraction
from operator import add

from planner import FreePlan
from tests.support.day_dijkstra import Day
from tests.support.dijkstra import Job


def lean_plans(lowered, most):
    """On any station and with any clock: by plan in integers, its counts. Times are in ticks."""
    if lowered.problem.day:
        return _of_a_day(lowered, most)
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


def _of_a_day(lowered, most):
    """Each event is listed straight after what came before it on its siding."""
    job, found, tick = Day(lowered.yard), {}, lowered.objective.tick

    def extend(state, clock, moves, spent, series, last):
        """`last` is the siding of the move before."""
        if job.is_done(state):
            times = (Fraction(t, 500) / tick for t in (job.lateness(state, clock), clock.now))
            found[in_one_order(lowered.placement(job.plan(moves)))] = (*spent, *times)
        for move, cost, after in job.moves(state):
            moved, repeats = len(after.string) - len(state.string), ()
            siding = lowered.tracks.index(move.to if moved else move.on)
            if moved:
                repeats = series if after.place == state.place else ()
                is_lean = spent[0] < most and repeats in ((), (-moved,))
            else:
                is_lean = siding == last or (siding > last and not spent[0])
            if is_lean:
                extend(
                    after,
                    job.clock_after(clock, state, move, cost, after),
                    (*moves, move),
                    tuple(map(add, spent, cost)),
                    (*repeats, moved) if moved and after.gone == state.gone else (),
                    siding,
                )

    extend(job.start, job.clock_at_start, (), (0, 0, 0, 0), (), -1)
    return found


def in_one_order(steps):
    """The cuts of an operation may be listed in any."""
    return tuple(s._replace(cuts=tuple(sorted(s.cuts))) if len(s) > 2 else s for s in steps)
