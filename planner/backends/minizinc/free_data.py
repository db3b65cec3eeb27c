"""A job of free working as the data of `visits.mzn`, which counts from 1, and its plans back."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from planner.backends.minizinc.data import array, assignments, sets, table
from planner.backends.minizinc.day_data import day_data, last_places
from planner.ir import FreeProblem, Rows
from planner.ir.free import facts
from planner.ir.free.couplings import first_neighbours, first_stacks, last_neighbours
from planner.ir.free.day import DayRows, Sort, Steps
from planner.ir.free.horizon import possible_events
from planner.ir.free.network import NO_ROUTE, Network
from planner.ir.free.problem import Clock
from planner.ir.free.route_tables import route_tables
from planner.ir.free.separation import LOCOMOTIVE, TAIL


def job_data(problem: FreeProblem, *, shortest_first: bool, foreseen: int = 0) -> str:
    day, stock = problem.day, sum(problem.size)
    cuts = len(day.first_forms) if day else problem.cuts
    air = cuts + problem.tracks
    # The buffer stops come after the first forms, and not after all.
    neighbours = first_neighbours(problem).items()
    inner = {cut: own if own < cuts else own - problem.cuts + cuts for cut, own in neighbours}
    if day:
        inner |= {cut: cuts + problem.assembly for own in day.arrivals for cut in own.cuts}
    blocks = [(n, need) for n, train in enumerate(problem.trains, 1) for need in train.blocks]
    return assignments(
        {
            "cuts": cuts,
            "tracks": problem.tracks,
            "size": array(problem.size[:cuts]),
            "wagons_in": array(problem.wagons[:cuts]),
            "allowed": sets(problem.allowed),
            "capacity": array(min(capacity, stock) for capacity in problem.capacity),
            "pull_limit": stock if problem.pull_limit is None else problem.pull_limit,
            "start": problem.start + 1,
            "first_held": (*problem.holding, air)[0] + 1,
            "first_inner": array(inner.get(cut, air) + 1 for cut in range(cuts)),
            "first_outermost": array(
                (cuts + track, *stack)[-1] + 1 for track, stack in enumerate(first_stacks(problem))
            ),
            "trains": len(problem.trains),
            "leaving": len(problem.leaving),
            "made_up_on": sets(train.tracks for train in problem.trains),
            "blocks": len(blocks),
            "train_of": array(train for train, _ in blocks),
            "takes_from": sets(problem.members[need.group] for _, need in blocks),
            "wagons_for": array(need.wagons for _, need in blocks),
            "last_place": sets(last_places(problem) if day else facts.final_tracks(problem)),
            "last_inner": sets([()] * cuts if day else map(sorted, last_neighbours(problem))),
            "criteria": problem.counts,
            "shortest_first": str(shortest_first).lower(),
            "foreseen": foreseen,
            **(_routes(problem, problem.network) if problem.network else _tree(problem)),
            **(_times(problem.clock) if problem.clock else {}),
            **(day_data(problem, day) if day else _orders(problem.clock) if problem.clock else {}),
            **(_safety(problem) if problem.has_safety_rules else {}),
        }
    )


def _tree(problem: FreeProblem) -> dict[str, object]:
    return {"metres": table(problem.distance.tolist())}


def _routes(problem: FreeProblem, network: Network) -> dict[str, object]:
    tables, pairs = route_tables(problem), list(product(range(problem.ends), range(problem.ends)))
    routes = [own.routes.get(pair, (0, NO_ROUTE)) for own in tables for pair in pairs]
    metres, reversals = zip(*routes, strict=True)
    return {
        "ends": problem.ends,
        "track_at": array(track + 1 for track in network.track),
        "is_far_end": array(str(far).lower() for far in network.far),
        "headroom": array(max(0, min(room, sum(problem.size))) for room in network.headroom),
        "shares_with": array(0 if other is None else other + 1 for other in network.sharing),
        "tables": len(tables),
        "longest": array(own.longest for own in tables),
        "metres": f"array3d(1..tables, End, End, {array(metres)})",
        "reversals_on": f"array3d(1..tables, End, End, {array(reversals)})",
        "fewest_reversals": network.fewest_reversals,
    }


def _times(clock: Clock) -> dict[str, object]:
    by_track = [(0, clock.breaks), *((track + 1, own) for track, own in clock.closures.items())]
    pauses = sorted((*span, track) for track, spans in by_track for span in spans)
    return {
        "ticks_for": array(clock.ticks),
        "opens": array(max(0, time) for time in clock.opens),
        "handover": clock.handover,
        "leaves": array(max(0, time) for time in clock.leaves),
        "pauses": len(pauses),
        "pause_starts": array(start for start, _, _ in pauses),
        "pause_ends": array(end for _, end, _ in pauses),
        "pause_on": array(track for _, _, track in pauses),
    }


def _orders(clock: Clock) -> dict[str, object]:
    return {
        "orders": len(clock.orders),
        "due_at": array(order.due for order in clock.orders),
        "order_train": array(0 if o.train is None else o.train + 1 for o in clock.orders),
        "order_cuts": sets(order.cuts for order in clock.orders),
    }


def _safety(problem: FreeProblem) -> dict[str, object]:
    def with_any(classes: int) -> list[int]:
        return [cut for cut, own in enumerate(problem.classes) if own & classes]

    def numbers(flags: Iterable[object]) -> str:
        return "{" + ", ".join(str(number) for number, flag in enumerate(flags, 1) if flag) + "}"

    def with_ends(*ends: int) -> str:
        return sets(
            (track for track in train.tracks if problem.only_on(train, track).ends == ends)
            for train in problem.trains
        )

    rules, cuts = problem.apart, set(range(problem.cuts))
    return {
        "cut_weight": array(problem.weight),
        "heaviest_in": array(problem.heaviest_in),
        "heaviest_out": array(problem.heaviest_out),
        "rules": len(rules),
        "of_class": sets(with_any(rule.own) for rule in rules),
        "kept_from": sets(with_any(rule.others) for rule in rules),
        "barriers": sets(sorted(cuts.difference(with_any(rule.named))) for rule in rules),
        "barrier_wagons": array(rule.wagons for rule in rules),
        "from_locomotive": array(str(bool(rule.others & LOCOMOTIVE)).lower() for rule in rules),
        "from_tail": array(str(bool(rule.others & TAIL)).lower() for rule in rules),
        "string_rules": numbers(rule.in_string for rule in rules),
        "train_rules": numbers(rule.in_train for rule in rules),
        "head_far": with_ends(LOCOMOTIVE, TAIL),
        "head_near": with_ends(TAIL, LOCOMOTIVE),
    }


def read_plan(problem: FreeProblem, solution: Mapping[str, Sequence[Any]]) -> Steps:
    """From the model's output: for each visit, where it goes and the string's far end after it."""
    ends = solution["end_visited" if problem.network else "visited"][1:]
    visits = list(zip((end - 1 for end in ends), solution["far_end"][1:], strict=True))
    if not (day := problem.day):
        rows = Rows(problem)
        for end, far_end in visits[: solution["cost"][0]]:
            _visit(problem, rows, end, far_end)
        return tuple(rows.visits)
    rows, options = DayRows(problem), possible_events(problem)
    for step, action in enumerate(solution["action"]):
        if action > len(options):
            _visit(problem, rows, *visits[step])
        elif action:
            event = options[action - 1]
            standing = rows.servable(event.item, event.track) if event.sort == Sort.OPERATE else ()
            cuts = (cut for cut in standing if solution["served"][step][day.origin[cut]])
            rows.make(event._replace(cuts=tuple(sorted(cuts, key=day.origin.__getitem__))))
    return tuple(rows.steps)


def _visit(problem: FreeProblem, rows: Rows, end: int, far_end: int) -> None:
    track = problem.track_at(end)
    row = rows.string + rows.stacks[track][:: -1 if end == track else 1]
    cuts = [problem.day.origin[form] for form in row] if problem.day else row
    held = cuts.index(far_end - 1) + 1 if far_end - 1 in cuts else 0
    rows.visit(end, held - len(rows.string))
