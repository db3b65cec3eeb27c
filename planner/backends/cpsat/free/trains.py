"""When a train is made up, when it leaves, and when the job is done."""

from collections import defaultdict
from itertools import product

from planner.backends.cpsat.free.variables import LOCOMOTIVE, OneOf, State, choice
from planner.backends.cpsat.logic import Literal, Logic, no
from planner.ir import FreeProblem
from planner.ir.free.make_up import usable_cuts
from planner.ir.free.problem import Consist, HeadAtExit
from planner.ir.free.separation import follow, owed_after

_Items = dict[int, Literal]


def departure(
    logic: Logic,
    problem: FreeProblem,
    due: OneOf,
    inner: dict[int, OneOf],
    form: list[OneOf],
    outermost: OneOf,
    far: Literal,
) -> tuple[Literal, OneOf]:
    """Whether a train leaves the visited track, as it must once it can; and the next one due."""
    leaving, leaves = problem.leaving, []
    ways: defaultdict[int, list[Literal]] = defaultdict(list)
    for number, is_due in due.items():
        goes: Literal = False
        if number < len(leaving):
            at_hand = {problem.assembly: outermost}
            whole = standing_whole(logic, problem, leaving[number], inner, form, at_hand, far)
            leaves.append(goes := logic.all_of(is_due, whole[problem.assembly]))
            # Trains without wagons follow at once.
            later = (n for n in range(number + 1, len(leaving)) if leaving[n].blocks)
            ways[next(later, len(leaving))].append(goes)
        ways[number].append(logic.all_of(is_due, no(goes)))
    return logic.any_of(*leaves), OneOf({n: logic.any_of(*own) for n, own in ways.items()})


def require_done(logic: Logic, problem: FreeProblem, last: State) -> None:
    logic.clause(last.far_end[LOCOMOTIVE])
    logic.clause(last.due[len(problem.leaving)])
    chosen = [choice(logic, train.tracks) for train in problem.staying]
    for train, tracks in zip(problem.staying, chosen, strict=True):
        whole = tracks_holding(logic, problem, train, last)
        for track, there in tracks.items():
            logic.clause(no(there), whole[track])
    for track in range(problem.tracks):
        logic.at_most_one(tracks[track] for tracks in chosen)
    assembly = problem.assembly
    empty = last.outermost[assembly][problem.cuts + assembly]
    logic.clause(empty, *(tracks[assembly] for tracks in chosen))
    for stands, forms in zip(last.stands, last.form, strict=True):
        for form, has in forms.items():
            if problem.group[form] is None:
                logic.clause(no(has), *(stands[track] for track in problem.ends_on[form]))


def tracks_holding(
    logic: Logic, problem: FreeProblem, train: Consist, state: State
) -> dict[int, Literal]:
    outermost = {track: state.outermost[track] for track in train.tracks}
    return standing_whole(logic, problem, train, state.inner, state.form, outermost, state.far)


def standing_whole(
    logic: Logic,
    problem: FreeProblem,
    train: Consist,
    inner: dict[int, OneOf],
    form: list[OneOf],
    outermost: dict[int, OneOf],
    far: Literal,
) -> dict[int, Literal]:
    """For each track of `outermost`: whether it holds the train and nothing else."""
    ways: dict[int, list[Literal]] = {track: [] for track in outermost}
    # Its head may depend on its track.
    apart = isinstance(train, HeadAtExit)
    trains = [problem.only_on(train, track) for track in outermost] if apart else [train]
    for own, from_far in product(trains, (False, True)):
        if tracks := [t for t in own.tracks if problem.end_of(t, from_far) is not None]:
            ends = _train_ends(logic, problem, own.turned() if from_far else own, inner, form)
            for track in tracks:
                is_seen_so = not problem.is_through(track) or (far if from_far else no(far))
                ways[track].append(
                    logic.all_of(is_seen_so, _reaches(logic, outermost[track], ends))
                )
    return {track: logic.any_of(*own) for track, own in ways.items()}


def _train_ends(
    logic: Logic, problem: FreeProblem, train: Consist, inner: dict[int, OneOf], forms: list[OneOf]
) -> dict[int, Literal]:
    """By item: whether it and those behind it are the whole train, on one of the train's tracks."""
    gaps = problem.gaps_in(train, (problem.classes[cut] for cut in usable_cuts(problem, train)))
    before, after = train.ends or (0, 0)
    stops: _Items = {problem.cuts + track: True for track in train.tracks}
    ends = {owed_after(gaps, before): stops}
    for need in train.blocks:
        # By the block's wagons so far, and by the barriers that are then owed: the items at which
        # the train may be built just that far.
        built = {0: ends}
        while (wagons := min(built, default=need.wagons)) < need.wagons:
            for (owed, behind), form in product(
                built.pop(wagons).items(), problem.members[need.group]
            ):
                cut = problem.day.origin[form] if problem.day else form
                more = wagons + problem.wagons[cut]
                further = follow(gaps, owed, problem.classes[form], problem.wagons[cut])
                if more > need.wagons or further is None:
                    continue
                fits = logic.all_of(forms[cut][form], _reaches(logic, inner[cut], behind))
                if fits is not False:
                    items = built.setdefault(more, {}).setdefault(further, {})
                    items[cut] = logic.any_of(items.get(cut, False), fits)
        ends = built.get(need.wagons, {})
    whole: _Items = {}
    for owed, items in ends.items():
        for item, holds in items.items() if follow(gaps, owed, after) is not None else ():
            whole[item] = logic.any_of(whole.get(item, False), holds)
    return whole


def _reaches(logic: Logic, item: OneOf, ends: dict[int, Literal]) -> Literal:
    return logic.any_of(*(logic.all_of(item[end], holds) for end, holds in ends.items()))
