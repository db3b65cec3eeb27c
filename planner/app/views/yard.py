"""The yard as it stands now: its tracks, wagons and trains."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from math import inf

from attrs import asdict

from planner.app.deriving import OWN_KIND, Supply, marked_classes
from planner.app.edits.tracks import role_of
from planner.app.facts import Facts
from planner.app.shift import Shift
from planner.app.views import Json
from planner.app.views.sentences import fault_sentence
from planner.domain.blocks import AnyOrder, Block, OfKind, named_cuts
from planner.domain.language import Language, Phrase
from planner.domain.separation import ENDS, LOCOMOTIVE, TAIL, Apart
from planner.domain.stock import Cut
from planner.domain.timing import Timing
from planner.domain.track import Track
from planner.domain.train import Train
from planner.domain.yard import Yard
from planner.reports.switch_list.clock import Clock

_MOST_KINDS_IN_A_COLUMN = 30
_Time = Callable[[float | None], str]


def yard_view(shift: Shift, say: Language) -> Json:
    """Tracks and limits are the station's own. `eased` says where this shift departs from them."""
    facts, yard = shift.facts, shift.standing
    clock, last = Clock.for_yard(yard, None, yard.timing), facts.finished

    def time(minutes: float | None) -> str:
        return "" if minutes is None else clock.time(minutes, say)

    def stated(minute: float | None) -> str:
        return time(None if minute is None else minute - facts.now)

    labels = (label for cut in yard.cuts.values() for own in cut.marks.values() for label in own)
    places: list[tuple[str | None, Iterable[Cut]]] = [(None, yard.locomotive.holding)]
    places += [(track.id, yard.stock.get(track.id, ())) for track in yard.tracks]
    places += [(None, own.cuts) for own in yard.arrivals]
    leaving = {own.name for own in facts.under_way.values() if own.sort == "send"}
    return {
        "name": yard.name or "",
        "now": time(0)[:5],
        "date": say("app.bar.date", time=facts.time),
        "closures": [
            *(
                f"{track} → {stated(minute)}"
                for track, why, minute in facts.holds()
                if why != "event"
            ),
            *(
                f"{track}: {own.name} → {stated(own.until)}"
                for track, own in facts.under_way.items()
            ),
            *facts.closed,
            *(
                say("app.day_tab.train_at", name=own.id, at=stated(own.at))
                for own in facts.expected
            ),
            *(
                f"{track} {stated(a)}–{stated(b)}"
                for track, own in facts.possessions.items()
                for a, b in own
            ),
            *(f"{say('event.break')} {stated(a)}–{stated(b)}" for a, b in facts.breaks),
        ],
        "ends": yard.ends,
        "max_pull": facts.station.max_pull,
        "max_tonnes": yard.max_tonnes,
        "class_column": facts.class_column,
        "rules": [_rule(rule, say) for rule in yard.apart],
        "limits": list(_limits(yard, say)),
        "warnings": [fault_sentence(own, say) for own in (*yard.warnings, *_mixed_cuts(facts))],
        "handover": yard.handover,
        "timing": asdict(yard.timing or Timing()),
        "eased": list(_eased(facts.station, yard, say)),
        "tracks": [_track(facts.station, yard, track, time) for track in facts.station.tracks],
        "trains": [_train(yard, train, stated) for train in facts.trains],
        "missed": [
            *(own.train for own in facts.fulfilled if own.leaves and own.ready > own.leaves),
            *(
                own.id
                for own in facts.trains
                if not own.track and (own.leaves or inf) < facts.now and own.id not in leaving
            ),
        ],
        "cuts": list(_cuts(shift, places, time)),
        "finished": last
        and {"name": last.train.id, "cuts": list(_cuts(shift, [(last.track, last.cuts)], time))},
        "labels": list(dict.fromkeys(labels)),
    }


def kinds_view(facts: Facts) -> list[Json]:
    """What a train could ask for, with the number of wagons that it could have."""
    supply = Supply(facts)
    given = {pair for own in supply.free.values() for pair in own.columns.items() if pair[1]}
    pairs = sorted(given | {(OWN_KIND, kind) for kind in supply.surplus})
    variety = Counter(label for label, _ in pairs)
    return [
        {
            "label": label or None,
            "kind": kind,
            "wagons": supply.count({label: (kind,)}),
        }
        for label, kind in pairs
        if label == OWN_KIND or variety[label] <= _MOST_KINDS_IN_A_COLUMN
    ]


def _rule(rule: Apart, say: Language) -> Json:
    """With the fields of the edit that makes it."""
    return {
        "sentence": f"{fault_sentence(rule.sentence, say)}.",
        "goods": rule.class_,
        "wagons": rule.wagons,
        "from_locomotive": LOCOMOTIVE in rule.from_,
        "from_tail": TAIL in rule.from_,
        "from_classes": "; ".join(word for word in rule.from_ if word not in ENDS),
        "holds_in": "both" if rule.in_[1:] else rule.in_[0],
        "not_counting": "; ".join(rule.not_counting),
    }


def _mixed_cuts(facts: Facts) -> Iterator[str]:
    """The list may have been read, and its wagons joined, before their classes mattered."""
    for cut in facts.cuts.values() if facts.station.apart else ():
        if cut.count > 1 and len(set(marked_classes(facts, cut))) > 1:
            yield Phrase("app.rules.mixed", first=cut.numbers[0], last=cut.numbers[-1])


def _limits(yard: Yard, say: Language) -> Iterator[str]:
    if yard.max_tonnes:
        yield say("app.rules.limit", tonnes=say.number(yard.max_tonnes, 3))
    for track in yard.tracks:
        if track.max_tonnes:
            yield say(
                "app.rules.track_limit", track=track.id, tonnes=say.number(track.max_tonnes, 3)
            )


def _eased(station: Yard, yard: Yard, say: Language) -> Iterator[str]:
    if yard.max_pull and yard.max_pull != station.max_pull:
        yield f"{say('app.field.max_pull')}: {say.number(yard.max_pull)}"
    for own, used in zip(station.tracks, yard.tracks, strict=True):
        if (role := role_of(yard, used)) != role_of(station, own):
            yield f"{own.id}: {say(f'app.tracks.{role}')}"
        elif used.capacity and used.capacity != own.capacity:
            yield say("app.field.room", track=own.id, n=say.number(used.capacity))


def _track(station: Yard, yard: Yard, track: Track, time: _Time) -> Json:
    is_siding = station.station.is_siding(track.id)
    return {
        "name": track.id,
        "parents": "; ".join(track.parents),
        "length": track.length,
        "capacity": track.capacity,
        "role": role_of(station, track),
        "opens": time(yard.station[track.id].opens),
        "run_in": track.run_in or None,
        "max_tonnes": track.max_tonnes,
        "used": sum(cut.hundredths for cut in yard.stock.get(track.id, ())) / 100,
        "open_ends": station.station.open_ends(track.id) if is_siding else (),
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
        "leaves_from": "; ".join(train.from_ or ()),
        "head": train.head or "",
        "blocks": list(map(block, train.cuts)),
    }


def _cuts(
    shift: Shift, places: Iterable[tuple[str | None, Iterable[Cut]]], time: _Time
) -> Iterator[Json]:
    """A cut in hand or to come has no track. What a cut lacks is left out: there are thousands."""
    facts, plan = shift.facts, shift.plan
    made_up = plan.replay.trains if plan and (plan.yard.available or facts.has_events) else ()
    chosen = {cut: own.train for own in made_up for cut in own.cuts}
    chosen |= {
        c: own.name for own in facts.under_way.values() if own.sort == "send" for c in own.cuts
    }
    named = {cut for train in facts.trains for cut in train.named}
    coming = {cut.id: own.id for own in facts.expected for cut in own.cuts}
    for track, cuts in places:
        for cut in cuts:
            own = facts.cuts.get(cut.id, cut)
            view = {
                "numbers": cut.numbers,
                "kind": own.kind,
                "chosen_for": cut.id not in named and chosen.get(cut.id),
                "arrives_in": coming.get(cut.id),
                "stops": cut.stops,
                "failed": bool(facts.defects_of(own)),
                "classes": cut.classes,
                "tonnes": cut.tonnes,
                "deliver_to": cut.deliver_to,
                "due": time(cut.due),
                "fixed": cut.fixed,
                "marks": cut.marks and [dict(cut.marks.get(n, {})) for n in cut.numbers],
            }
            given = {key: value for key, value in view.items() if value}
            yield {"id": cut.id, "track": track, "count": cut.count, **given}
