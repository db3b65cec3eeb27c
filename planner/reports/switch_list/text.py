"""The switch list as plain text."""

from collections.abc import Iterable, Iterator

from planner.reports.language import Language, printable
from planner.reports.summary.terminal import fact_lines, hanging
from planner.reports.switch_list.listing import Line, SwitchList, TrainPart
from planner.reports.wagons import Listed


def as_text(listing: SwitchList) -> bytes:
    return "".join(f"{line}\n" for line in _lines(listing)).encode()


def _lines(listing: SwitchList) -> Iterator[str]:
    say = listing.say
    yield from (say("list.title"), "=" * len(say("list.title")))
    for note in listing.notes:
        yield from hanging("", note)
    for train in listing.trains:
        yield from _train(train, listing)
    yield from _heading(say("list.totals"))
    yield from fact_lines(listing.totals)
    yield from _heading(say("list.make_up"))
    for train in listing.trains:
        wagons = say.count("wagons", train.wagons)
        yield say("list.made_up", train=train.id, wagons=wagons, time=train.ready)
        yield from _cuts(train.make_up, say)
    yield from _heading(say("list.left"))
    for siding in listing.sidings:
        used, capacity = say.number(siding.used), say.number(siding.capacity)
        yield say("list.siding", track=siding.id, used=used, capacity=capacity)
        yield from _cuts(siding.cuts, say) if siding.cuts else [f"       {say('list.empty')}"]


def _heading(text: str) -> tuple[str, ...]:
    return "", text, "-" * len(text)


def _train(train: TrainPart, listing: SwitchList) -> Iterator[str]:
    say = listing.say
    yield from _heading(say("list.train", train=train.id))
    for trip in train.trips:
        yield trip.heading
        for line in trip.lines:
            yield from _move(line, say)
        yield ""
    yield say("list.ready", train=train.id, track=listing.replay.yard.assembly, time=train.ready)


def _move(line: Line, say: Language) -> Iterator[str]:
    head = f"{line.number:>5}  {line.time}  "
    yield from hanging(head, f"{line.action} {line.order}")
    metres = say.count("distance", line.metres, "amount")
    details = {
        "tracks": f"{line.tracks} ({metres})" if line.runs else "",
        "cuts": line.cuts if line.couples else "",
        "parting": line.parting,
        "marks": line.marks if line.couples or line.runs else "",
    }
    for column, text in details.items():
        if text:
            yield from hanging(f"{'':{len(head)}}  {say(f'column.{column}')}: ", printable(text))


def _cuts(cuts: Iterable[Listed], say: Language) -> Iterator[str]:
    for place, cut in enumerate(cuts, start=1):
        parts = (f"{cut.cut}, {say.count('wagons', cut.wagons)}", cut.numbers)
        yield from hanging(f"{place:>5}  ", printable(": ".join(filter(None, parts))))
        if cut.marks:
            yield from hanging(" " * 9, printable(cut.marks))
