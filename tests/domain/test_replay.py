from itertools import groupby, pairwise, product

import pytest
from hypothesis import given, settings

import planner
from planner import Action, Cost, Drop, Move, Plan, Pull, Trip
from tests.fixtures import GONE, RESULT, YARD, document
from tests.support import enumerator
from tests.support.strategies import yards


def test_the_cost(yard, result):
    # Out-A is 81 m, A-B and A-Юг 40 m, B-Юг and Out-Shed 0 m, Out-Юг 121 m.
    metres = (2 * 81 + 80 + 80) + 0 + (2 * 121 + 80)
    assert planner.replay(yard, result.plan).cost == Cost(4, 8, metres)


def test_the_states(yard, result):
    assert planner.replay(yard, result.plan).states == (
        {"A": ("salt", "acid", "logs", "ore"), "B": ("sand",), "Юг": (), "Shed": ("crane",)},
        {"A": (), "B": ("salt", "sand"), "Юг": ("logs", "acid"), "Shed": ("crane",)},
        {"A": (), "B": ("salt", "sand"), "Юг": ("logs", "acid"), "Shed": ()},
        {"A": ("logs",), "B": ("salt", "sand"), "Юг": (), "Shed": ()},
    )


def test_the_moves(yard, result):
    both = ("salt", "acid")
    assert planner.replay(yard, result.plan).moves[:11] == (
        Move(1, Action.RUN_LIGHT, ("Out", "neck", "lead", "A"), (), 81, "neck"),
        Move(1, Action.COUPLE, ("A",), both),
        Move(1, Action.PULL, ("A", "lead"), both, 0),
        Move(1, Action.REVERSE, ("lead",), both, 0, "lead"),
        Move(1, Action.PUSH, ("lead", "back", "Юг"), both, 40),
        Move(1, Action.UNCOUPLE, ("Юг",), ("acid",)),
        Move(1, Action.PULL, ("Юг", "back"), ("salt",), 0),
        Move(1, Action.REVERSE, ("back",), ("salt",), 0, "back"),
        Move(1, Action.PUSH, ("back", "B"), ("salt",), 0),
        Move(1, Action.UNCOUPLE, ("B",), ("salt",)),
        Move(1, Action.RUN_LIGHT, ("B", "back", "lead", "A"), (), 40, "lead"),
    )


FIRST, SECOND = "trips/0/pulls/0/drops", "trips/0/pulls/1/drops"
EXTRA_TRIP = {"train": "2", "target": "salt", "from": "B"}


def drops(**cuts_by_siding):
    return [{"to": siding, "cuts": cuts.split()} for siding, cuts in cuts_by_siding.items()]


@pytest.mark.parametrize(
    ("changes", "trip", "rule"),
    [
        ({"trips/2": GONE}, 3, "the plan ends before 'acid' is delivered"),
        ({"trips/+": EXTRA_TRIP}, 4, "every train is already built"),
        ({"trips/1": GONE}, 2, "the next target is 'crane' of train '1', not 'acid' of train '2'"),
        ({"trips/1/train": "2"}, 2, "not 'crane' of train '2'"),
        ({"trips/2/from": "A"}, 3, "'acid' stands on 'Юг', not on 'A'"),
        ({"trips/0/from": "nowhere"}, 1, "'ore' stands on 'A', not on 'nowhere'"),
        ({"trips/0/pulls/1": GONE}, 1, "'ore' is still blocked by 'logs'"),
        ({"trips/1/pulls": [{"drops": []}]}, 2, "'crane' is free, so nothing may be pulled"),
        ({FIRST: drops(B="salt", Юг="acid")}, 1, "its drops hold 'acid' in place of 'salt'"),
        ({FIRST: drops(Юг="acid salt")}, 1, "its drops hold 'acid' in place of 'salt'"),
        ({FIRST: drops(B="salt")}, 1, "draws out ['salt', 'acid'] and must"),
        ({FIRST: []}, 1, "its drops lack 'salt'"),
        ({FIRST: drops(Юг="salt acid logs")}, 1, "its drops also hold 'logs'"),
        ({SECOND: drops(Юг="logs ore")}, 1, "its drops also hold 'ore'"),
        ({SECOND: drops(Юг="logs", B="")}, 1, "the drop on 'B' holds no cut"),
        ({f"{FIRST}/1/to": "Юг"}, 1, "consecutive cuts left on 'Юг' must be one drop"),
        ({SECOND: drops(A="logs")}, 1, "dropped back on the source, 'A'"),
        ({SECOND: drops(Out="logs")}, 1, "'Out', which is not a siding"),
        ({SECOND: drops(lead="logs")}, 1, "'lead', which is not a siding"),
        ({SECOND: drops(юг="logs")}, 1, "which is not a siding; did you mean 'Юг'?"),
        ({SECOND: drops(Shed="logs")}, 1, "'Shed', which is closed"),
        ({FIRST: drops(B="acid", Юг="salt")}, 1, "'acid' is dropped on 'B', against its only_on"),
        ({SECOND: drops(B="logs")}, 1, "'B' is overfilled: 5.55 slots in a capacity of 4.5"),
    ],
)
def test_a_corrupted_plan_is_refused_by_trip_and_rule(yard, changes, trip, rule):
    plan = planner.result_from_dict(document(RESULT, changes)).plan
    with pytest.raises(planner.PlanError) as refusal:
        planner.replay(yard, plan)
    assert refusal.value.trip == trip
    assert rule in refusal.value.rule
    assert str(refusal.value) == f"trip {trip}: {refusal.value.rule}"


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"max_pull": 4}, None),
        ({"max_pull": 3.99}, "its drops also hold 'acid'"),
        ({"tracks/0/capacity": 3.99}, "its drops also hold 'acid'"),
        ({"max_pull": 6.55, "tracks/0/capacity": 6.54}, None),
        ({"max_pull": GONE, "tracks/0/capacity": 6.55}, "its drops lack 'logs'"),
        ({"max_pull": 1}, "'salt' takes 2 slots, over the pull limit of 1"),
        ({"stock/A/3/slots": 5.01}, "'ore' takes 5.01 slots, over the pull limit of 5"),
        ({"tracks/6/capacity": 4.55}, None),
        ({"tracks/6/capacity": 4.54}, "'Юг' is overfilled"),
    ],
)
def test_limits_hold_to_a_hundredth_of_a_slot(result, changes, rule):
    yard = planner.yard_from_dict(document(YARD, changes))
    if rule is None:
        assert planner.replay(yard, result.plan).cost == result.cost
    else:
        with pytest.raises(planner.PlanError, match=rule):
            planner.replay(yard, result.plan)


def test_other_things_than_a_yard_and_a_plan(yard, result):
    for arguments in [(yard, None), (yard, result), ("yard.json", result.plan)]:
        with pytest.raises(planner.InputError, match="replay needs a"):
            planner.replay(*arguments)


def candidate_trips(state, remaining):
    """Every way to split blockers into pulls and to send them to sidings, lawful or not."""
    if not remaining:
        yield ()
        return
    train, target = remaining[0]
    source = next(siding for siding, cuts in state.items() if target in cuts)
    for pulls, after in candidate_pulls(state, source, target):
        for rest in candidate_trips(after, remaining[1:]):
            yield (Trip(train, target, source, pulls), *rest)


def candidate_pulls(state, source, target):
    depth = state[source].index(target)
    if depth == 0:
        yield (), {**state, source: state[source][1:]}
    for count in range(1, depth + 1):
        for goals in product(state.keys() - {source}, repeat=count):
            after = {**state, source: state[source][count:]}
            runs = groupby(zip(goals, state[source], strict=False), lambda pair: pair[0])
            made = [Drop(siding, [cut for _, cut in run]) for siding, run in runs][::-1]
            for drop in made:
                after[drop.to] = drop.cuts + after[drop.to]
            for pulls, end in candidate_pulls(after, source, target):
                yield (Pull(made), *pulls), end


@settings(max_examples=60)
@given(yards(max_cuts=4, max_sidings=3))
def test_the_plans_accepted_have_the_front_of_the_enumerator(yard):
    start = {s.id: tuple(c.id for c in yard.stock.get(s.id, ())) for s in yard.station.sidings}
    costs = []
    for trips in candidate_trips(start, yard.targets):
        try:
            costs.append(tuple(planner.replay(yard, Plan(trips)).cost))
        except planner.PlanError:
            continue
    assert enumerator.non_dominated(costs) == enumerator.front(yard)


@settings(max_examples=60)
@given(yards())
def test_the_moves_join_up_and_add_up(yard):
    plan = planner.solve(yard, "greedy").plan
    if not (plan and plan.trips):
        return
    replayed = planner.replay(yard, plan)
    moves, graph = replayed.moves, yard.station.graph.to_undirected()
    assert moves[0].tracks[0] == moves[-1].tracks[-1] == yard.assembly
    assert all(before.tracks[-1] == after.tracks[0] for before, after in pairwise(moves))
    assert all(graph.has_edge(*step) for move in moves for step in pairwise(move.tracks))
    assert sum(move.metres for move in moves) == replayed.cost.distance
    left = [move for move in moves if move.action is Action.UNCOUPLE]
    delivered = [move.cuts for move in left if move.tracks == (yard.assembly,)]
    assert delivered == [(target,) for _, target in yard.targets]
    assert len(left) - len(delivered) == replayed.cost.drops
    staying = {cut for cuts in replayed.states[-1].values() for cut in cuts}
    assert staying == yard.cuts.keys() - {target for _, target in yard.targets}
