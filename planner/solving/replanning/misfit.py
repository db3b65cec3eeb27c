"""Why an old plan no longer fits, by wagon numbers: a cut's id may be one that no user typed."""

import re
from itertools import zip_longest

from planner.domain.language import Language
from planner.domain.plan import Event, FreePlan, Visit
from planner.domain.values import shown
from planner.domain.visit_rules import Shunting, in_turn
from planner.domain.yard import Yard
from planner.errors import PlanError
from planner.solving.explaining.words import end_wagons


def misfit(yard: Yard, rest: FreePlan, made: int, say: Language) -> str:
    """`rest` is the old plan after the `made` visits that are taken as done."""
    cause = _cause(yard, rest, made, say)
    return say("start.misfit") + (f" ({cause})" if cause else "")


def _cause(yard: Yard, rest: FreePlan, made: int, say: Language) -> str | None:
    now = Shunting(yard)
    for step in in_turn(rest.visits, rest.events):
        try:
            now.take(step)
        except PlanError as error:
            cause = None if isinstance(step, Event) else _plain_cause(yard, now, step, say)
            cause = cause or say("start.other", rule=_by_wagons(yard, error.rule, say))
            if isinstance(step, Event):
                return say("start.event", number=made + now.visits, cause=cause)
            return say("start.visit", number=made + now.visits + 1, cause=cause)
    if now.next_train is not None:
        return say("start.train", train=shown(now.next_train.id))
    try:
        now.finish()
    except PlanError as error:
        return say("start.unfinished", rule=_by_wagons(yard, error.rule, say))
    return None


def _plain_cause(yard: Yard, now: Shunting, visit: Visit, say: Language) -> str | None:
    """What the usual edits lead to: other wagons in the way, a closed siding or a fixed cut."""
    if visit.to not in now.standing:
        return None
    if visit.couple:
        key = "start.on_track" if yard.station.is_tree else "start.at_end"
        listed, there = visit.couple, now.seen_from(visit.to, visit.end)
    else:
        key, listed, there = "start.in_string", visit.uncouple[::-1], now.string[::-1]
    for named, found in zip_longest(listed, there[: len(listed)]):
        if named != found:
            wagons = say("start.nothing") if found is None else _wagons(yard, found, say)
            return say(key, siding=shown(visit.to), found=wagons, named=_wagons(yard, named, say))
    if visit.uncouple and yard.station[visit.to].closed:
        return say("start.closed", siding=shown(visit.to))
    if fixed := [cut for cut in visit.couple if yard.cuts[cut].fixed]:
        return say("start.fixed", siding=shown(visit.to), named=_wagons(yard, fixed[0], say))
    return None


def _by_wagons(yard: Yard, rule: str, say: Language) -> str:
    """An id that a track, a train or the like also has is left, as the rule may mean either."""
    others = {track.id for track in yard.tracks} | {train.id for train in yard.trains}
    others |= {own.id for own in yard.arrivals} | {own.id for own in yard.operations}
    cuts = {shown(cut): cut for cut in yard.cuts if cut not in others}
    return re.sub(
        r"'[^']*'",
        lambda name: _wagons(yard, cuts[name[0]], say) if name[0] in cuts else name[0],
        rule,
    )


def _wagons(yard: Yard, name: str, say: Language) -> str:
    if (cut := yard.cuts.get(name)) is None:
        return say("start.gone")
    return say.of(end_wagons(cut)) if cut.numbers else shown(name)
