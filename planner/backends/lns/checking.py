"""Whether a plan that was put together from parts keeps every rule."""

from planner.ir import FreeProblem, Rows, is_done
from planner.ir.free.problem import Visits


def cost_if_valid(problem: FreeProblem, plan: Visits) -> tuple[int, ...] | None:
    """None if a visit cannot be made, or if the job is not done at the end."""
    rows = rows_if_valid(problem, plan)
    return rows.cost if rows and is_done(problem, rows) else None


def rows_if_valid(problem: FreeProblem, plan: Visits) -> Rows | None:
    """The yard after the visits; None if one of them cannot be made."""
    rows, network = Rows(problem), problem.network
    for end, count in plan:
        track = problem.track_at(end)
        room = rows.room[track]
        try:
            moved = rows.visit(end, count)
        except ValueError:
            return None
        # The room is that before the visit, as a train that leaves at once must fit too.
        if count < 0 and (
            sum(problem.size[cut] for cut in moved) > room
            or any(track not in problem.allowed[cut] for cut in moved)
        ):
            return None
        if rows.held > problem.longest_string or (
            network and rows.string and rows.held > network.headroom[end]
        ):
            return None
    return rows
