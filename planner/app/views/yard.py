"""The yard as it stands now: its tracks, wagons and trains."""

from collections import Counter
from collections.abc import Callable, Iterator

from attrs import asdict

from planner.app.edits.tracks import role_of
from planner.app.edits.trains import kinds_by_mark
from planner.app.views import Json
from planner.domain.blocks import AnyOrder, Block, OfKind, named_cuts
from planner.domain.language import Language
from planner.domain.stock import Cut
from planner.domain.timing import Timing
from planner.domain.track import Track
from planner.domain.train import Train
from planner.domain.yard import Yard
from planner.reports.switch_list.clock import Clock

_MOST_KINDS_IN_A_COLUMN = 30
_Time = Callable[[float | None], str]


def yard_view(yard: Yard, say: Language) -> Json:
    clock = Clock.for_yard(yard, None, yard.timing)

    def time(minutes: float | None) -> str:
        return "" if minutes is None else clock.time(minutes, say)

    labels = (label for cut in yard.cuts.values() for own in cut.marks.values() for label in own)
    return {
        "name": yard.name or "",
        "now": time(0)[:5],
        "ends": yard.ends,
        "max_pull": yard.max_pull,
        "handover": yard.handover,
        "timing": asdict(yard.timing or Timing()),
        "tracks": [_track(yard, track, time) for track in yard.tracks],
        "trains": [_train(yard, train, time) for train in yard.trains],
        "cuts": list(_cuts(yard, time)),
        "labels": list(dict.fromkeys(labels)),
    }


def kinds_view(yard: Yard) -> list[Json]:
    """What a train could ask for, with the number of wagons that have no other order."""
    named, counts = {cut for _, cut in yard.targets}, Counter[tuple[str | None, str]]()
    for cut in yard.cuts.values():
        if not (cut.id in named or cut.deliver_to or cut.fixed):
            for kind in [(None, cut.kind)] if cut.kind else sorted(kinds_by_mark(cut)):
                counts[kind] += cut.count
    variety = Counter(label for label, _ in counts)
    return [
        {"label": label, "kind": kind, "wagons": counts[label, kind]}
        for label, kind in sorted(counts, key=lambda pair: (pair[0] or "", pair[1]))
        if kind and (label is None or variety[label] <= _MOST_KINDS_IN_A_COLUMN)
    ]


def _track(yard: Yard, track: Track, time: _Time) -> Json:
    is_siding = yard.station.is_siding(track.id)
    return {
        "name": track.id,
        "parents": "; ".join(track.parents),
        "length": track.length,
        "capacity": track.capacity,
        "role": role_of(yard, track),
        "opens": time(track.opens),
        "run_in": track.run_in or None,
        "used": sum(cut.hundredths for cut in yard.stock.get(track.id, ())) / 100,
        "open_ends": yard.station.open_ends(track.id) if is_siding else (),
    }


def _train(yard: Yard, train: Train, time: _Time) -> Json:
    def block(own: Block) -> Json:
        if isinstance(own, OfKind):
            return {"kind": own.kind, "wagons": own.wagons, "cuts": []}
        wagons = sum(yard.cuts[cut].count for cut in named_cuts(own))
        return {"any_order": isinstance(own, AnyOrder), "wagons": wagons, "cuts": named_cuts(own)}

    return {
        "name": train.id,
        "due": time(train.due),
        "leaves": time(train.leaves),
        "stays_on": train.tracks,
        "blocks": list(map(block, train.cuts)),
    }


def _cuts(yard: Yard, time: _Time) -> Iterator[Json]:
    """A cut in hand has no track. What a cut lacks is left out, as there may be thousands."""
    places: list[tuple[str | None, tuple[Cut, ...]]] = [(None, yard.locomotive.holding)]
    places += [(track.id, yard.stock.get(track.id, ())) for track in yard.tracks]
    for track, cuts in places:
        for cut in cuts:
            view = {
                "numbers": cut.numbers,
                "kind": cut.kind,
                "deliver_to": cut.deliver_to,
                "due": time(cut.due),
                "fixed": cut.fixed,
                "marks": cut.marks and [dict(cut.marks.get(own, {})) for own in cut.numbers],
            }
            given = {key: value for key, value in view.items() if value}
            yield {"id": cut.id, "track": track, "count": cut.count, **given}
