"""A visit joins the string to a track's cuts, and parts that row behind a new far end.

Parted where it was joined, the row is as before: that is an *idle* step, which pads a short plan.
"""

from planner.backends.cpsat.free import safety, trains
from planner.backends.cpsat.free.routes import seen_from
from planner.backends.cpsat.free.variables import (
    LOCOMOTIVE,
    OneOf,
    State,
    all_items,
    choice,
    equate,
    first_forms,
    size_of,
)
from planner.backends.cpsat.logic import Literal, Logic, no, total
from planner.ir import FreeProblem


def visit(logic: Logic, problem: FreeProblem, old: State, made: Literal, step: int) -> State:
    """The state after a step, which is a visit if `made` and else idle."""
    cuts, items = first_forms(problem), all_items(problem)
    end = choice(logic, range(problem.ends), name=f"to_{step}")
    place = OneOf({track: end[track] for track in range(problem.tracks)})
    for back in range(problem.tracks, problem.ends):
        place[problem.track_at(back)] = logic.any_of(end[problem.track_at(back)], end[back])
    far = logic.any_of(*(there for number, there in end.items() if problem.is_far(number)))
    old = seen_from(logic, problem, old, far)
    far_end = choice(logic, old.inner, name=f"far_end_{step}")
    # The visited track's outermost item, before and after.
    met, parted = choice(logic, items), choice(logic, items)
    inner = {}
    for item, before in old.inner.items():
        behind = cuts if item == LOCOMOTIVE else [other for other in items if other != item]
        inner[item] = after = choice(logic, behind, unless=far_end[item])
        was_far, is_far = old.far_end[item], far_end[item]
        equate(logic, after, before, no(was_far), no(is_far))
        equate(logic, after, met, was_far, no(is_far))
        equate(logic, parted, before, no(was_far), is_far)
        logic.clause(no(made), no(was_far), no(is_far))
        logic.clause(made, no(was_far), is_far)
    equate(logic, parted, met, no(made))
    equate(logic, end, old.end, no(made))

    held = _held(logic, problem, old, made, place, far_end, inner)
    # In a day the locomotive may stand by with its first string, which need keep no limit.
    limited = made if problem.day else True
    if problem.pull_limit is not None:
        logic.require(size_of(problem, held) <= problem.pull_limit, limited)
    for number, headroom in enumerate(problem.network.headroom if problem.network else ()):
        if headroom < problem.longest_string:
            logic.require(size_of(problem, held) <= max(headroom, 0), end[number], limited)
    if problem.has_safety_rules:
        safety.limit_weight(logic, problem, place, old, held, limited)
        safety.keep_apart(logic, problem, inner, held, old.form, limited)
    stands = _stands(logic, problem, old, place, held)
    departed, due = trains.departure(logic, problem, old.due, inner, old.form, parted, far)
    outermost = []
    for track, before in enumerate(old.outermost):
        stop = problem.cuts + track
        cleared = track == problem.assembly and departed
        outermost.append(after := choice(logic, (*cuts, stop)))
        equate(logic, met, before, place[track])
        equate(logic, after, before, no(place[track]))
        equate(logic, after, parted, place[track], no(cleared))
        logic.clause(no(cleared), after[stop])
        for cut in cuts:
            stands[cut][track] = logic.all_of(stands[cut][track], no(cleared))
            # Redundant: the outermost cut of a track stands there.
            logic.clause(no(after[cut]), stands[cut][track])
    return State(
        end=end,
        track=place,
        far=far,
        far_end=far_end,
        inner=inner,
        outermost=outermost,
        held=held,
        stands=stands,
        form=old.form,
        due=due,
        departed=departed,
    )


def _held(
    logic: Logic,
    problem: FreeProblem,
    old: State,
    made: Literal,
    place: OneOf,
    far_end: OneOf,
    inner: dict[int, OneOf],
) -> list[Literal]:
    """The string is the far end, and each cut whose inner neighbour is in the string."""
    held = [logic.fresh() for _ in old.held]
    couples = logic.fresh()
    logic.clause(made, no(couples))
    for cut, now in enumerate(held):
        logic.clause(no(far_end[cut]), now)
        for item, touches in inner[cut].items():
            that_too = item < problem.cuts and held[item]
            logic.clause(no(touches), no(now), that_too)
            logic.clause(no(touches), now, no(that_too))
        before = old.held[cut]
        for track, there in place.items():
            logic.clause(no(there), before, no(now), old.stands[cut][track])
        for form, has in old.form[cut].items():
            logic.clause(no(before), now, no(has), *(place[t] for t in problem.allowed[form]))
        # Redundant: all that a visit moves goes the same way, and a light locomotive holds nothing.
        logic.clause(before, no(now), couples)
        logic.clause(no(before), now, no(couples))
        logic.clause(no(far_end[LOCOMOTIVE]), no(now))
    return held


def _stands(
    logic: Logic, problem: FreeProblem, old: State, place: OneOf, held: list[Literal]
) -> list[OneOf]:
    """Before any train leaves, as the train too must fit its track."""
    stands = [OneOf() for _ in held]
    for track in range(problem.tracks):
        for cut, now in enumerate(held):
            is_allowed = any(track in problem.allowed[form] for form in old.form[cut])
            brought = is_allowed and logic.all_of(old.held[cut], place[track])
            at_hand = logic.any_of(old.stands[cut][track], brought)
            stands[cut][track] = logic.all_of(at_hand, no(now))
    for track, capacity in enumerate(problem.capacity):
        if capacity < sum(problem.size):
            other = problem.network.sharing[track] if problem.network else None
            parts = [track] if other is None else [track, other]
            cuts = zip(problem.size, stands, strict=False)
            logic.require(total((size, at[t]) for size, at in cuts for t in parts) <= capacity)
    return stands
