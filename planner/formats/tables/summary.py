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
from planner.formats.tables.spans import written_spans

_MOST_TRAINS = _MOST_BLOCKS = 6


def tell_job(yard: Yard, say: Language) -> None:
    for train in yard.trains[:_MOST_TRAINS]:
        tell(_train(yard, train, say))
    if more := len(yard.trains[_MOST_TRAINS:]):
        tell(say("train.more", trains=say.count("more_trains", more)))
    if fates := [say(fate, count=say.number(count)) for fate, count in _fates(yard).items()]:
        tell(say("fate.all", fates=", ".join(fates)))
    for line in _day(yard, say):
        tell(line)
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
        "train.stays" if train.tracks else "in_day.train" if train.from_ else "train.leaves",
        name=shown(train.id),
        tracks=say("train.or").join(map(shown, train.from_ or train.tracks)),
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


def _day(yard: Yard, say: Language) -> Iterator[str]:
    for arrival in yard.arrivals[:_MOST_TRAINS]:
        yield say(
            "in_day.arrival",
            name=shown(arrival.id),
            time=written_time(arrival.at, yard.start, say),
            tracks=say("train.or").join(map(shown, arrival.on)),
            wagons=say.count("wagons", sum(cut.count for cut in arrival.cuts)),
        )
    if more := len(yard.arrivals[_MOST_TRAINS:]):
        yield say("in_day.more_arrivals", count=more)
    for own in yard.operations:
        stopping = sum(cut.count * cut.stops.count(own.id) for cut in yard.cuts.values())
        yield say(
            "in_day.operation_each" if own.minutes_each else "in_day.operation",
            name=shown(own.id),
            tracks=say("train.or").join(map(shown, own.on)),
            minutes=say.number(own.minutes),
            each=say.number(own.minutes_each),
            wagons=say.count("wagons", stopping + (own.wagons or 0)),
        )
    if yard.breaks:
        yield say("in_day.breaks", times=written_spans(yard.breaks, yard.start, say))
    for track in (track for track in yard.tracks if track.closures):
        times = written_spans(track.closures, yard.start, say)
        yield say("in_day.closures", name=shown(track.id), times=times)


def _fates(yard: Yard) -> Counter[str]:
    named = {cut for _, cut in yard.targets}
    fates: Counter[str] = Counter()
    arriving = [cut for own in yard.arrivals for cut in own.cuts]
    for track, cuts in [*yard.stock.items(), (None, (*yard.locomotive.holding, *arriving))]:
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
    if cut.stops or (cut.kind and any(own.kind == cut.kind for own in yard.operations)):
        return "in_day.served"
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
