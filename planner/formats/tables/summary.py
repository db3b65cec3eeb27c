"""A few lines on how the job was understood, for the user to hold against what was meant."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from planner.domain.blocks import OfKind, named_cuts
from planner.domain.language import Language
from planner.domain.stock import Cut
from planner.domain.train import Train
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.formats.rule_sentences import rule_sentences
from planner.formats.tables.faults import listed, tell
from planner.formats.tables.shift import written_time

_MOST_TRAINS = _MOST_BLOCKS = 6


def tell_job(yard: Yard, say: Language) -> None:
    for train in yard.trains[:_MOST_TRAINS]:
        tell(_train(yard, train, say))
    if more := len(yard.trains[_MOST_TRAINS:]):
        tell(say("train.more", trains=say.count("more_trains", more)))
    if fates := [say(fate, count=say.number(count)) for fate, count in _fates(yard).items()]:
        tell(say("fate.all", fates=", ".join(fates)))
    tell(" ".join(_conditions(yard, say)))
    for rule in rule_sentences(yard, say):
        tell(say("job.rule", rule=rule))


def _train(yard: Yard, train: Train, say: Language) -> str:
    parts = list(_parts(yard, train, say))
    if more := len(parts[_MOST_BLOCKS:]):
        parts[_MOST_BLOCKS:] = [say.count("more_blocks", more)]
    text = say("train.then").join(parts) or say("train.empty")
    times = {"train.due": train.due, "train.until": train.leaves}
    several = "train.several" if yard.station.is_tree else "train.from_far_end"
    return say(
        "train.stays" if train.tracks else "train.leaves",
        name=shown(train.id),
        tracks=say("train.or").join(map(shown, train.tracks)),
        parts=say(several, parts=text) if parts[1:] else text,
    ) + "".join(
        say(key, time=written_time(own, yard.start, say))
        for key, own in times.items()
        if own is not None
    )


def _parts(yard: Yard, train: Train, say: Language) -> Iterator[str]:
    for is_fixed, blocks in groupby(train.cuts, lambda block: isinstance(block, str)):
        if is_fixed:
            count = sum(yard.cuts[cut].count for block in blocks for cut in named_cuts(block))
            yield say("train.by_place", wagons=say.count("wagons", count))
            continue
        for block in blocks:
            if isinstance(block, OfKind):
                yield say("train.of_kind", count=say.number(block.wagons), kind=shown(block.kind))
            else:
                count = sum(yard.cuts[cut].count for cut in named_cuts(block))
                wagons = say.count("wagons", count)
                yield say("train.any_order", wagons=wagons) if count > 1 else wagons


def _fates(yard: Yard) -> Counter[str]:
    named = {cut for _, cut in yard.targets}
    fates: Counter[str] = Counter()
    for track, cuts in [*yard.stock.items(), (None, yard.locomotive.holding)]:
        for cut in cuts:
            if cut.id not in named:
                fates[_fate(yard, cut, track)] += cut.count
    return fates


def _fate(yard: Yard, cut: Cut, track: str | None) -> str:
    if cut.fixed:
        return "fate.fixed"
    if cut.due is not None:
        return "fate.deliver_on_time"
    if cut.deliver_to:
        return "fate.put_back" if cut.deliver_to == (track,) else "fate.deliver"
    return "fate.by_kind" if cut.id in yard.available else "fate.anywhere"


def _conditions(yard: Yard, say: Language) -> Iterator[str]:
    limit, start = yard.pull_limit, yard.locomotive
    yield say("job.no_limit") if limit is None else say("job.limit", limit=say.number(limit))
    if start.at is not None or start.holding:
        held = say.count("wagons", sum(cut.count for cut in start.holding))
        yield say("job.locomotive", name=shown(start.at or yard.assembly), wagons=held)
    if yard.start is not None:
        yield say("job.start", time=yard.start)
    if yard.handover:
        yield say("job.handover", minutes=say.number(yard.handover))
    if reserved := listed(track.id for track in yard.tracks if track.reserved):
        yield say("job.reserved", names=reserved)
    for track in [track for track in yard.tracks if track.opens][:_MOST_TRAINS]:
        yield say(
            "job.opens", name=shown(track.id), time=written_time(track.opens, yard.start, say)
        )
    if yard.features:
        yield say("job.free")
