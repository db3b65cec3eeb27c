"""Changes to a yard, with the words for them. None has been tried here."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from functools import partial, reduce

from attrs import evolve

from planner.domain.advice import Cure
from planner.domain.blocks import OfKind
from planner.domain.hazards import is_hazard
from planner.domain.language import Count, joined
from planner.domain.limits import MAX_SLOTS
from planner.domain.stock import Cut
from planner.domain.track import Track
from planner.domain.values import fraction, hundredths
from planner.domain.yard import Yard
from planner.solving.explaining.words import Sentence
from planner.solving.headshunt import has_real_lengths


def with_pull(yard: Yard, length: int, say: Sentence) -> Cure:
    """`length` is in hundredths of a slot. In a tree, the entry must hold it too."""
    text, slots = say("cure.pull", slots=say.slots(length)), min(length / 100, MAX_SLOTS)
    if yard.max_pull is not None:
        yard = evolve(yard, max_pull=max(yard.max_pull, slots))
    if yard.pull_limit is not None and yard.pull_limit < slots:
        entry = yard.station.entry.id
        text = say("cure.headshunt", cure=text, entry=say.track(entry))
        yard = _with_tracks(yard, [entry], lambda track: evolve(track, capacity=slots))
    return Cure(text, yard)


def opened(yard: Yard, sidings: list[str], say: Sentence) -> Cure:
    changed = _with_tracks(yard, sidings, lambda track: evolve(track, closed=False))
    return Cure(say.about("cure.open", sidings, say.track), changed)


def unreserved(yard: Yard, sidings: list[str], say: Sentence) -> Cure:
    changed = _with_tracks(yard, sidings, lambda track: evolve(track, reserved=False))
    return Cure(say.about("cure.unreserve", sidings, say.track), changed)


def kept_clear(yard: Yard, sidings: list[str], say: Sentence) -> Cure:
    def running(track: Track) -> Track:
        return Track(
            track.id, track.length, parent=track.parent, capacity=track.capacity, use="running"
        )

    stock = {name: cuts for name, cuts in yard.stock.items() if cuts}
    changed = _with_tracks(evolve(yard, stock=stock), sidings, running)
    return Cure(say.about("cure.keep_clear", sidings, say.track), changed)


def freed(yard: Yard, cuts: list[str], say: Sentence) -> Cure:
    return _with_cuts(yard, cuts, "cure.free", say, lambda cut: evolve(cut, only_on=None))


def unfixed(yard: Yard, cuts: list[str], say: Sentence) -> Cure:
    """A cut is often fixed for a defect, so any mark that warns of one is quoted."""
    cure = _with_cuts(yard, cuts, "cure.unfix", say, lambda cut: evolve(cut, fixed=False))
    marked = [
        say("cure.marked", cut=say.cut(cut), marks=joined(", ", marks))
        for cut in map(yard.cuts.__getitem__, cuts)
        if (marks := _warning_marks(cut, say))
    ]
    text = say("cure.despite_marks", cure=cure, marks=joined("; ", marked)) if marked else cure
    return Cure(text, cure.yard)


def _warning_marks(cut: Cut, say: Sentence) -> list[str]:
    marks = dict.fromkeys(mark for own in cut.marks.values() for mark in own.items())
    warning = ((label, text) for label, text in marks if text and is_hazard(label, [text]))
    return [say("cure.mark", label=label, text=text) for label, text in warning]


def undelivered(yard: Yard, cuts: list[str], say: Sentence) -> Cure:
    return _with_cuts(
        yard, cuts, "cure.no_delivery", say, lambda cut: evolve(cut, deliver_to=None, due=None)
    )


def without_trains(yard: Yard, trains: list[str], say: Sentence) -> Cure:
    names = set(trains)
    text = say("cure.leave_out", left_out=say.about("name.trains", trains, str))
    return Cure(text, evolve(yard, trains=[t for t in yard.trains if t.id not in names]))


def asking_less(yard: Yard, say: Sentence) -> Cure | None:
    """No more wagons are asked for than there are of each kind. The last trains go short."""
    left, operations = Counter[str | None](), {own.id: own for own in yard.operations}
    for cut in yard.cuts.values():
        served = reduce(lambda now, stop: operations[stop].served(now), cut.stops, cut)
        left[yard.available_as(served)] += cut.count
    for operation in yard.operations:
        left.update({operation.kind: -(operation.wagons or 0)})
        left.update({operation.yields: operation.wagons or 0})
    left = +left
    trains, texts = [], []
    for train in yard.trains:
        blocks = list(train.cuts)
        for place, block in enumerate(blocks):
            if isinstance(block, OfKind) and (count := min(block.wagons, left[block.kind])):
                blocks[place], left[block.kind] = (
                    OfKind(block.kind, count),
                    left[block.kind] - count,
                )
                blanks = {
                    "train": train.id,
                    "kind": block.kind,
                    "wagons": say("count.wagons", n=count),
                }
                texts += [say("cure.ask_less", **blanks)] * (count < block.wagons)
        trains.append(evolve(train, cuts=blocks))
    return Cure(joined("; ", texts), evolve(yard, trains=trains)) if texts else None


def grown(yard: Yard, tracks: list[str], more: int) -> Yard:
    """`more` is in hundredths of a slot."""

    def grow(track: Track) -> Track:
        slots = (hundredths(track.capacity or 0) + more) / 100
        return evolve(track, capacity=min(slots, MAX_SLOTS))

    return _with_tracks(yard, tracks, grow)


def too_short(yard: Yard, tracks: list[str], more: int) -> dict[str, int]:
    """The sidings whose length does not hold so many more slots, with the metres that they need."""
    metres = {
        name: math.ceil(
            (hundredths(yard.station[name].capacity or 0) + more) * fraction(yard.slot_metres) / 100
        )
        for name in tracks
        if yard.station.is_siding(name)
    }
    short = {name: own for name, own in metres.items() if 0 < yard.station[name].metres < own}
    return short if short and has_real_lengths(yard) else {}


def with_room(yard: Yard, tracks: list[str], more: int, text: str, say: Sentence) -> Cure:
    """`text` says where to make room."""

    def lack(name: str) -> str:
        length, needed = Count(yard.station[name].metres), Count(short[name])
        return say("cure.short_track", siding=say.track(name), length=length, needed=needed)

    if short := too_short(yard, tracks, more):
        text = say("cure.too_short", cure=text, tracks=say.listed(list(short), lack, "comma"))
    return Cure(text, grown(yard, tracks, more), doubtful=bool(short))


def least_room(
    yard: Yard,
    tracks: Iterable[str],
    unit: int,
    most: int,
    works: Callable[[str, int], bool],
    wanted: int,
) -> list[tuple[int, str]]:
    """Tracks on which more room is enough, with the fewest units of it. Those with the length for
    it come first, and then those that need least."""
    found: list[tuple[bool, int, str]] = []
    for track in tracks:
        # More than another track needs is of interest only if this one may have the length for it.
        may_fit = not too_short(yard, [track], unit)
        rivals = (units for is_short, units, _ in found if not (may_fit and is_short))
        if units := least(partial(works, track), min(rivals, default=most)):
            found.append((bool(too_short(yard, [track], units * unit)), units, track))
        if sum(own[:2] == (False, 1) for own in found) == wanted:
            break
    return [own[1:] for own in sorted(found, key=lambda own: own[:2])[:wanted]]


def least(works: Callable[[int], bool], most: int) -> int | None:
    """The least number up to `most` that was seen to work; 0 is known not to."""
    if not works(most):
        return None
    fails = 0
    while most - fails > 1:
        guess = min(2 * fails + 1, (fails + most) // 2)
        fails, most = (fails, guess) if works(guess) else (guess, most)
    return most


def _with_tracks(yard: Yard, tracks: Collection[str], change: Callable[[Track], Track]) -> Yard:
    names = set(tracks)
    return evolve(yard, tracks=[change(t) if t.id in names else t for t in yard.tracks])


def _with_cuts(
    yard: Yard, cuts: list[str], key: str, say: Sentence, change: Callable[[Cut], Cut]
) -> Cure:
    names = set(cuts)

    def changed(row: tuple[Cut, ...]) -> list[Cut]:
        return [change(cut) if cut.id in names else cut for cut in row]

    stock = {siding: changed(standing) for siding, standing in yard.stock.items()}
    locomotive = evolve(yard.locomotive, holding=changed(yard.locomotive.holding))
    text = say.about(key, [yard.cuts[cut] for cut in cuts], say.cut)
    arrivals = [evolve(own, cuts=changed(own.cuts)) for own in yard.arrivals]
    return Cure(text, evolve(yard, stock=stock, locomotive=locomotive, arrivals=arrivals))
