"""A few lines on how the job was understood, for the user to hold against what was meant."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from planner.domain.blocks import OfKind, named_cuts
from planner.domain.stock import Cut
from planner.domain.train import Train
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.formats.tables.notes import counted, tell

_MOST_TRAINS = _MOST_BLOCKS = 6


def tell_job(yard: Yard) -> None:
    for train in yard.trains[:_MOST_TRAINS]:
        end = f"stays on {' or '.join(map(shown, train.tracks))}" if train.tracks else "leaves"
        parts = list(_parts(yard, train))
        if more := len(parts[_MOST_BLOCKS:]):
            parts[_MOST_BLOCKS:] = [counted(more, "more block")]
        start = "from the buffer stop, " * (len(parts) > 1)
        tell(f"Train {shown(train.id)} {end}: {start}{', then '.join(parts) or 'no wagons'}.")
    if more := len(yard.trains[_MOST_TRAINS:]):
        tell(f"... and {counted(more, 'more train')}.")
    if fates := _fates(yard):
        tell(f"Other wagons: {', '.join(f'{count:,} {fate}' for fate, count in fates.items())}.")
    tell(" ".join(_conditions(yard)))


def _parts(yard: Yard, train: Train) -> Iterator[str]:
    for is_fixed, blocks in groupby(train.cuts, lambda block: isinstance(block, str)):
        if is_fixed:
            count = sum(yard.cuts[cut].count for block in blocks for cut in named_cuts(block))
            yield f"{counted(count, 'wagon')} by place"
            continue
        for block in blocks:
            if isinstance(block, OfKind):
                yield f"{block.wagons:,} of kind {shown(block.kind)}"
            else:
                count = sum(yard.cuts[cut].count for cut in named_cuts(block))
                yield counted(count, "wagon") + " in any order" * (count > 1)


def _fates(yard: Yard) -> Counter[str]:
    named = {cut for _, cut in yard.targets}
    fates: Counter[str] = Counter()
    for track, cuts in [*yard.stock.items(), (None, yard.locomotive.holding)]:
        for cut in cuts:
            if cut.id not in named:
                fates[_fate(yard, cut, track)] += cut.count
    return fates


def _fate(yard: Yard, cut: Cut, track: str | None) -> str:
    if cut.deliver_to:
        return "to put back" if cut.deliver_to == (track,) else "to deliver"
    return "to choose from by kind" if cut.id in yard.available else "to leave on any siding"


def _conditions(yard: Yard) -> Iterator[str]:
    limit, start = yard.pull_limit, yard.locomotive
    yield "There is no pull limit." if limit is None else f"The pull limit is {limit:g}."
    if start.at is not None or start.holding:
        held = counted(sum(cut.count for cut in start.holding), "wagon")
        yield f"The locomotive starts on {shown(start.at or yard.assembly)} with {held}."
    if yard.needs_free_working:
        yield "The job needs free working."
