"""Puts into words why a job of free working cannot be done."""

from attrs import evolve

from planner.domain.advice import Reason
from planner.domain.blocks import OfKind
from planner.domain.language import Amount
from planner.domain.values import closest
from planner.domain.yard import Yard
from planner.ir.free.lowering import FreeLowered, Trapped, lower, must_be_reached
from planner.ir.free.obstacles import Cause, Obstacle, obstacles
from planner.solving.explaining.words import Sentence


def obstacle_text(lowered: FreeLowered) -> Reason:
    """The plain cause, where there is one."""
    say, yard = Sentence(), lowered.yard
    if trapped := next((t for t in lowered.trapped if must_be_reached(yard, t)), None):
        cuts = trapped.cut.id, trapped.fixed.id
        return Reason(_trapped_text(trapped, say), cuts, [trapped.siding])
    found = next(obstacles(lowered.problem), None)
    if found is None:
        return _with_restrictions(Reason(say("obstacle.none")), yard, say)
    if found.cause in (Cause.TOO_FEW, Cause.NO_EXACT_SUM):
        return _shortage(lowered, found, say)
    reason = _plain_reason(lowered, found, say)
    is_restricted = _goes_without_restrictions(lowered, found)
    return _with_restrictions(reason, yard, say) if is_restricted else reason


def _trapped_text(trapped: Trapped, say: Sentence) -> str:
    cut, fixed = say.cut(trapped.cut), say.cut(trapped.fixed)
    return say("obstacle.trapped", cut=cut, fixed=fixed, siding=say.track(trapped.siding))


def _shortage(lowered: FreeLowered, found: Obstacle, say: Sentence) -> Reason:
    block, cuts = lowered.groups[found.item], lowered.yard.cuts.values()
    assert isinstance(block, OfKind)
    wagons = say("count.wagons", n=Amount(found.needed))
    text = say(f"obstacle.{found.cause}", kind=block.kind, wagons=wagons, present=found.present)
    if trapped := next((t for t in lowered.trapped if t.cut.kind == block.kind), None):
        text = text + "; " + _trapped_text(trapped, say)
    elif fixed := [cut for cut in cuts if cut.fixed and cut.kind == block.kind]:
        text = say("obstacle.with_fixed", reason=text, cuts=say.listed(fixed, say.cut))
    kinds = {cut.kind for cut in cuts if cut.kind is not None}
    if block.kind not in kinds and (meant := closest(block.kind, kinds)) is not None:
        text = say("obstacle.misspelt", reason=text, kind=meant)
    return Reason(text, (cut.id for cut in cuts if cut.kind == block.kind))


def _plain_reason(lowered: FreeLowered, found: Obstacle, say: Sentence) -> Reason:
    names = list(dict.fromkeys(lowered.tracks[track] for track in found.tracks))
    blanks: dict[str, object] = {
        "slots": say.slots(found.needed * lowered.unit),
        "tracks": say.listed(names, say.track) if names else "",
    }
    if found.cause in (Cause.TRAIN_TOO_LONG, Cause.TRACKS_SHARED):
        blanks["train"] = name = lowered.trains[found.item]
        cuts = [cut for train, cut in lowered.yard.targets if train == name]
    elif found.cause is Cause.NO_ROOM_TO_END:
        sent = (cut for cut in lowered.yard.cuts.values() if cut.deliver_to)
        cuts = [cut.id for cut in sent if set(cut.deliver_to or ()) <= set(names)]
    else:
        cuts = [lowered.cuts[found.item]]
        blanks["cut"] = say.cut(lowered.yard.cuts[cuts[0]])
    # The problem's amounts are rounded down to its unit; the user's own are quoted.
    station, limit = lowered.yard.station, lowered.yard.pull_limit
    rooms = [station[name].capacity or 0 for name in names]
    own = {Cause.OVERLONG: limit or 0, Cause.TRAIN_TOO_LONG: max(rooms, default=0)}
    blanks["amount"] = Amount(own.get(found.cause, sum(rooms)))
    return Reason(say(f"obstacle.{found.cause}", **blanks), cuts, names)


def _goes_without_restrictions(lowered: FreeLowered, found: Obstacle) -> bool:
    """Whether no obstacle of that cause is left once nothing is fixed or reserved."""
    yard = lowered.yard
    if not any(t.reserved for t in yard.tracks) and not any(c.fixed for c in yard.cuts.values()):
        return False
    tracks = [evolve(track, reserved=False) for track in yard.tracks]
    stock = {name: [evolve(cut, fixed=False) for cut in cuts] for name, cuts in yard.stock.items()}
    unrestricted = lower(evolve(yard, tracks=tracks, stock=stock), lowered.objective).problem
    return all(other.cause is not found.cause for other in obstacles(unrestricted))


def _with_restrictions(reason: Reason, yard: Yard, say: Sentence) -> Reason:
    text: str = reason
    if fixed := [cut for cut in yard.cuts.values() if cut.fixed]:
        text = say("obstacle.with_fixed", reason=text, cuts=say.listed(fixed, say.cut))
    if reserved := [track.id for track in yard.tracks if track.reserved]:
        text = say("obstacle.with_reserved", reason=text, tracks=say.listed(reserved, say.track))
    return Reason(text, [*reason.cuts, *(cut.id for cut in fixed)], [*reason.tracks, *reserved])
