"""A job of free working as the data of `visits.mzn`, which counts from 1, and its plans back."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product

from planner.backends.minizinc.data import array, assignments, sets, table
from planner.ir import FreeProblem, Rows
from planner.ir.free import facts
from planner.ir.free.couplings import first_neighbours, first_stacks, last_neighbours
from planner.ir.free.network import NO_ROUTE, Network
from planner.ir.free.problem import Clock, Visits
from planner.ir.free.route_tables import route_tables
from planner.ir.free.separation import LOCOMOTIVE, TAIL


def job_data(problem: FreeProblem, *, shortest_first: bool, foreseen: int = 0) -> str:
    air, stock = problem.cuts + problem.tracks, sum(problem.size)
    inner = first_neighbours(problem)
    blocks = [(n, need) for n, train in enumerate(problem.trains, 1) for need in train.blocks]
    return assignments(
        {
            "cuts": problem.cuts,
            "tracks": problem.tracks,
            "size": array(problem.size),
            "wagons_in": array(problem.wagons),
            "allowed": sets(problem.allowed),
            "capacity": array(min(capacity, stock) for capacity in problem.capacity),
            "pull_limit": stock if problem.pull_limit is None else problem.pull_limit,
            "start": problem.start + 1,
            "first_held": (*problem.holding, air)[0] + 1,
            "first_inner": array(inner.get(cut, air) + 1 for cut in range(problem.cuts)),
            "first_outermost": array(
                (problem.cuts + track, *stack)[-1] + 1
                for track, stack in enumerate(first_stacks(problem))
            ),
            "trains": len(problem.trains),
            "leaving": len(problem.leaving),
            "made_up_on": sets(train.tracks for train in problem.trains),
            "blocks": len(blocks),
            "train_of": array(train for train, _ in blocks),
            "takes_from": sets(problem.members[need.group] for _, need in blocks),
            "wagons_for": array(need.wagons for _, need in blocks),
            "last_place": sets(facts.final_tracks(problem)),
            "last_inner": sets(map(sorted, last_neighbours(problem))),
            "criteria": problem.counts,
            "shortest_first": str(shortest_first).lower(),
            "foreseen": foreseen,
            **(_routes(problem, problem.network) if problem.network else _tree(problem)),
            **(_times(problem.clock) if problem.clock else {}),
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
    return {
        "ticks_for": array(clock.ticks),
        "opens": array(max(0, time) for time in clock.opens),
        "handover": clock.handover,
        "leaves": array(max(0, time) for time in clock.leaves),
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
        "head_far": numbers(train.ends == (LOCOMOTIVE, TAIL) for train in problem.trains),
        "head_near": numbers(train.ends == (TAIL, LOCOMOTIVE) for train in problem.trains),
    }


def read_plan(problem: FreeProblem, solution: Mapping[str, Sequence[int]]) -> Visits:
    """From the model's output: for each visit, where it goes and the string's far end after it."""
    rows, made = Rows(problem), slice(1, solution["cost"][0] + 1)
    ends = solution["end_visited" if problem.network else "visited"][made]
    for end, far_end in zip((end - 1 for end in ends), solution["far_end"][made], strict=True):
        track = problem.track_at(end)
        row = rows.string + rows.stacks[track][:: -1 if end == track else 1]
        held = row.index(far_end - 1) + 1 if far_end <= problem.cuts else 0
        rows.visit(end, held - len(rows.string))
    return tuple(rows.visits)
