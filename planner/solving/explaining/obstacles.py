"""Puts into words why a job of free working cannot be done."""

from collections.abc import Sequence
from itertools import pairwise

import networkx as nx
from attrs import evolve

from planner.domain.advice import Reason
from planner.domain.blocks import Block, OfKind
from planner.domain.day import Arrival
from planner.domain.job import made_up_on
from planner.domain.language import Amount
from planner.domain.values import closest
from planner.domain.yard import Yard
from planner.ir.free.day_facts import itineraries
from planner.ir.free.facts import must_move
from planner.ir.free.lowering import FreeLowered, Trapped, lower, must_be_reached
from planner.ir.free.obstacles import Cause, Obstacle, obstacles
from planner.solving.explaining.safety import SAFETY_CAUSES, safety_reason, with_safety_rules
from planner.solving.explaining.words import Sentence

_MOST_TRIED = 12


def obstacle_text(lowered: FreeLowered) -> Reason:
    """The plain cause, where there is one."""
    say, yard = Sentence(), lowered.yard
    if trapped := next((t for t in lowered.trapped if must_be_reached(yard, t)), None):
        cuts = trapped.cut.id, trapped.fixed.id
        return Reason(_trapped_text(trapped, say), cuts, [trapped.siding])
    found = next(obstacles(lowered.problem), None)
    if found is None:
        reason = Reason(say("obstacle.none_in_a_day" if yard.has_events else "obstacle.none"))
        reason = _with_way_barred(reason, yard, _to_be_visited(lowered)[:_MOST_TRIED], say)
        return with_safety_rules(_with_restrictions(reason, yard, say), yard, say)
    if found.cause in SAFETY_CAUSES:
        return safety_reason(lowered, found, say)
    if found.cause in (Cause.TOO_FEW, Cause.TOO_FEW_TO_SERVE, Cause.NO_EXACT_SUM):
        return _shortage(lowered, found, say)
    if found.cause is Cause.NOWHERE_TO_ARRIVE:
        return _no_arrival_track(yard, yard.arrivals[found.item], say)
    if found.cause is Cause.TRAIN_TOO_LONG and not found.tracks:
        train = next(own for own in yard.trains if own.id == lowered.trains[found.item])
        tracks = made_up_on(yard, train)
        text = say(
            "obstacle.nowhere_to_make_up", train=train.id, tracks=say.listed(tracks, say.track)
        )
        return Reason(text, train.named, tracks)
    reason = _plain_reason(lowered, found, say)
    if found.between:
        reason = _with_passage(reason, lowered, say)
    elif found.cause in (Cause.OUT_OF_REACH, Cause.NO_WAY, Cause.CANNOT_CHANGE_SIDES):
        reason = _with_way_barred(reason, yard, reason.tracks[:1], say)
    is_restricted = _goes_without_restrictions(lowered, found)
    return _with_restrictions(reason, yard, say) if is_restricted else reason


def sidings_in_the_way(yard: Yard, siding: str) -> list[str]:
    """The fewest that must become running tracks to give the locomotive a route to a siding.

    Empty ones are preferred. A light locomotive can reverse anywhere, so directions do not matter.
    """
    station, barred = yard.station, {yard.start_track, yard.assembly, siding}
    if station.is_tree or siding == yard.start_track:
        return []

    def price(_: str, track: str, __: object) -> float | None:
        if not station.is_siding(track):
            return 0
        return None if track in barred else 1.5 if yard.stock.get(track) else 1

    graph = station.graph.to_undirected(as_view=True)
    first = {
        t for t in station.meeting(yard.start_track, yard.start_end) if not station.is_siding(t)
    }
    prices = nx.multi_source_dijkstra_path_length(graph, sorted(first), weight=price)
    paths = nx.multi_source_dijkstra_path(graph, sorted(first), weight=price)
    last = [t for t in graph[siding] if t in prices and not station.is_siding(t)]
    return list(filter(station.is_siding, paths[min(last, key=prices.__getitem__)])) if last else []


def _to_be_visited(lowered: FreeLowered) -> list[str]:
    """Tracks that hold a cut which must move."""
    problem = lowered.problem
    if problem.day is None:
        return [lowered.tracks[track] for track, cuts in enumerate(must_move(problem)) if cuts]
    moves = (pair for _, places in itineraries(problem, problem.day) for pair in pairwise(places))
    only = (own for here, there in moves if {*here}.isdisjoint(there) for own in (here, there))
    return list(dict.fromkeys(lowered.tracks[own[0]] for own in only if len(own) == 1))


def _no_arrival_track(yard: Yard, arrival: Arrival, say: Sentence) -> Reason:
    def fault(name: str) -> str:
        is_kept = any(cut.fixed for cut in yard.stock.get(name, ()))
        key = "closed" if yard.station[name].closed else "fixed" if is_kept else "short"
        return say(f"obstacle.track_{key}", siding=say.track(name))

    faults = say.listed(arrival.on, fault)
    text = say("obstacle.nowhere_to_arrive", arrival=arrival.id, faults=faults)
    return Reason(text, (cut.id for cut in arrival.cuts), arrival.on)


def _with_passage(reason: Reason, lowered: FreeLowered, say: Sentence) -> Reason:
    """Headroom is rounded down to the problem's unit, so it is measured again in slots."""
    finer = lower(lowered.yard, lowered.objective, measure=100)
    found, problem = next(o for o in obstacles(finer.problem) if o.between), finer.problem
    assert problem.network is not None
    first, second = (finer.tracks[problem.track_at(end)] for end in found.between)
    slots = say.slots(int(problem.network.longest[found.between]) * finer.unit)
    names = {"first": say.track(first), "second": say.track(second)}
    text = say("obstacle.narrowest", reason=reason, slots=slots, **names)
    return Reason(text, reason.cuts, [*reason.tracks, first, second])


def _with_way_barred(reason: Reason, yard: Yard, sidings: Sequence[str], say: Sentence) -> Reason:
    for siding in dict.fromkeys(sidings):
        if barring := sidings_in_the_way(yard, siding):
            key, named = "obstacle.keep_clear", say.track(siding)
            text = say.about(key, barring, say.track, reason=reason, siding=named)
            return Reason(text, reason.cuts, [*reason.tracks, siding, *barring])
    return reason


def _trapped_text(trapped: Trapped, say: Sentence) -> str:
    cut, fixed = say.cut(trapped.cut), say.cut(trapped.fixed)
    return say("obstacle.trapped", cut=cut, fixed=fixed, siding=say.track(trapped.siding))


def _shortage(lowered: FreeLowered, found: Obstacle, say: Sentence) -> Reason:
    yard, cuts, key = lowered.yard, lowered.yard.cuts.values(), str(found.cause)
    if found.cause is Cause.TOO_FEW_TO_SERVE:
        block: Block = OfKind(yard.operations[found.item].kind or "", 1)
    else:
        block = lowered.groups[found.item]
    assert isinstance(block, OfKind)
    if yard.has_events and found.cause is not Cause.NO_EXACT_SUM:
        key = "too_few_in_a_day"
    wagons = say("count.wagons", n=Amount(found.needed))
    text = say(f"obstacle.{key}", kind=block.kind, wagons=wagons, present=found.present)
    if trapped := next((t for t in lowered.trapped if t.cut.kind == block.kind), None):
        text = text + "; " + _trapped_text(trapped, say)
    elif fixed := [cut for cut in cuts if cut.fixed and cut.kind == block.kind]:
        text = say("obstacle.with_fixed", reason=text, cuts=say.listed(fixed, say.cut))
    kinds = {cut.kind for cut in cuts if cut.kind is not None}
    kinds |= {own.yields for own in yard.operations if own.yields is not None}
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
