"""Puts into words why a job of free working cannot be done."""

from planner.domain.advice import Reason
from planner.domain.blocks import OfKind
from planner.domain.language import Language
from planner.domain.values import closest
from planner.ir.free.facts import Cause, obstacles
from planner.ir.free.lowering import FreeLowered
from planner.solving.explaining.words import Sentence


def obstacle_text(lowered: FreeLowered, language: Language) -> str:
    """The plain cause, where there is one."""
    say, found = Sentence(language), next(obstacles(lowered.problem), None)
    if found is None:
        return say("obstacle.none")
    key = f"obstacle.{found.cause}"
    if found.cause in (Cause.TOO_FEW, Cause.NO_EXACT_SUM):
        block = lowered.groups[found.item]
        assert isinstance(block, OfKind)
        wagons = language.count("wagons", found.needed, in_list=True)
        text = say(key, kind=block.kind, wagons=wagons, present=found.present)
        kinds = {cut.kind for cut in lowered.yard.cuts.values() if cut.kind is not None}
        meant = None if block.kind in kinds else closest(block.kind, kinds)
        text = text if meant is None else say("obstacle.misspelt", reason=text, kind=meant)
        return Reason(
            text, (cut.id for cut in lowered.yard.cuts.values() if cut.kind == block.kind)
        )
    names = [lowered.tracks[track] for track in found.tracks]
    blanks = {
        "slots": say.slots(found.needed * lowered.unit),
        "tracks": say.listed(names, say.track) if names else "",
    }
    if found.cause in (Cause.TRAIN_TOO_LONG, Cause.TRACKS_SHARED):
        blanks["train"] = lowered.trains[found.item]
        cuts = [cut for train, cut in lowered.yard.targets if train == blanks["train"]]
    elif found.cause is Cause.NO_ROOM_TO_END:
        bound = (cut for cut in lowered.yard.cuts.values() if cut.deliver_to)
        cuts = [cut.id for cut in bound if set(cut.deliver_to or ()) <= set(names)]
    else:
        cuts = [lowered.cuts[found.item]]
        blanks["cut"] = say.cut(lowered.yard.cuts[cuts[0]])
    # The problem's amounts are rounded down to its unit; the user's own are quoted.
    station, limit = lowered.yard.station, lowered.yard.pull_limit
    rooms = [station[name].capacity or 0 for name in names]
    own = {Cause.OVERLONG: limit or 0, Cause.TRAIN_TOO_LONG: max(rooms, default=0)}
    blanks["amount"] = language.number(own.get(found.cause, sum(rooms)), in_list=True)
    return Reason(say(key, **blanks), cuts, names)
