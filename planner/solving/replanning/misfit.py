"""Why an old plan no longer fits, by wagon numbers: a cut's id may be one that no user typed."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from planner.domain.language import Language
from planner.domain.plan import Visit
from planner.domain.values import shown
from planner.domain.visit_rules import Shunting
from planner.domain.yard import Yard
from planner.errors import PlanError
from planner.solving.explaining.words import end_wagons


def misfit(yard: Yard, old: Sequence[Visit], made: int, say: Language) -> str:
    """`made` visits of the old plan are taken as done."""
    cause = _cause(yard, old, made, say)
    return say("start.misfit") + (f" ({cause})" if cause else "")


def _cause(yard: Yard, old: Sequence[Visit], made: int, say: Language) -> str | None:
    now = Shunting(yard)
    for number, visit in enumerate(old[made:], made + 1):
        try:
            now.make(visit)
        except PlanError as error:
            cause = _plain_cause(yard, now, visit, say)
            cause = cause or say("start.other", rule=_by_wagons(yard, error.rule, say))
            return say("start.visit", number=number, cause=cause)
    if waiting := [train for train in yard.trains if train.track is None][len(now.left) :]:
        return say("start.train", train=shown(waiting[0].id))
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
    """An id that a track or a train also has is left, as the rule may mean either."""
    others = {track.id for track in yard.tracks} | {train.id for train in yard.trains}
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
