"""Hypothesis strategies for tiny days, and for yards with only breaks and closures."""

from itertools import takewhile

from attrs import evolve
from hypothesis import strategies as st

from planner import AnyOrder, Arrival, Becomes, InputError, OfKind, Operation, Train
from tests.support.free_strategies import random_yard, rarely
from tests.support.safety_strategies import with_rules
from tests.support.station_strategies import (
    CRITERIA_OF_A_SHIFT,
    _objectives,
    random_shift,
    random_station,
)

DAY = ("late", "minutes", "finish")
objectives = st.just(DAY) | _objectives(CRITERIA_OF_A_SHIFT, DAY)
_RANDOMS = st.randoms(use_true_random=True)


def paused(max_cuts=3, max_sidings=2):
    """With breaks or closures, and no event."""
    return _RANDOMS.map(lambda rng: with_pauses(rng, _plain(rng, max_cuts, max_sidings)))


def days(max_cuts=3, max_sidings=2):
    """With every key of a day, on any station and with any other rule. Many have no plan."""
    return _RANDOMS.map(lambda rng: random_day(rng, max_cuts, max_sidings))


def _plain(rng, max_cuts, max_sidings):
    make = rng.choice([random_yard, random_station, random_shift, random_shift, random_shift])
    yard = make(rng, max_cuts, max_sidings)
    return with_rules(rng, yard) if rarely(rng, 4) else yard


def _pauses(rng):
    """Some touch a visit of 3 minutes, and two may follow closely."""
    start, found = rng.choice([0, 2, 3, 5, 7.5, 10]), []
    for _ in range(rng.choice([1, 1, 2])):
        found.append((start, end := start + rng.choice([1, 2.5, 6, 10])))
        start = end + rng.choice([0.5, 3, 5])
    return found


def with_pauses(rng, yard):
    sidings = [track.id for track in yard.station.dead_ends]
    closed = [name for name in sidings if rarely(rng, 3)]
    return evolve(
        yard,
        tracks=[evolve(t, closures=_pauses(rng)) if t.id in closed else t for t in yard.tracks],
        breaks=_pauses(rng) if not closed or rarely(rng, 2) else (),
    )


def random_day(rng, max_cuts=3, max_sidings=2):
    while True:
        yard = _plain(rng, max_cuts, max_sidings)
        try:
            yard = _with_events(rng, yard)
        except InputError:
            continue
        if "events" in yard.features:
            return with_pauses(rng, yard) if rarely(rng, 3) else yard


def _some(rng, names):
    return rng.sample(names, rng.randint(1, min(2, len(names))))


def _due(rng):
    return rng.choice([None, None, -3, 5, 12, 20])


def _with_events(rng, yard):
    names = [track.id for track in yard.station.dead_ends]
    operations, kinds = _operations(rng, yard, [n for n in names if n != "G" and _is_open(yard, n)])

    def changed(cut):
        if cut.fixed:
            return cut
        stops = [own.id for own in operations if rarely(rng, 4 if own.kind else 2)]
        stops = rng.sample(stops, len(stops)) + stops[:1] * rarely(rng, 10)
        return evolve(cut, stops=stops, kind=kinds.get(cut.id, cut.kind))

    stock = {name: list(map(changed, cuts)) for name, cuts in yard.stock.items()}
    arriving = [c for cuts in stock.values() for c in cuts if not c.fixed and rarely(rng, 2)]
    stock = {name: [c for c in cuts if c not in arriving] for name, cuts in stock.items()}
    arrivals = []
    while arriving:
        cuts = [arriving.pop() for _ in range(rng.randint(1, len(arriving)))]
        at, minutes = rng.choice([-4, 0, 0, 2.5, 5, 12]), rng.choice([0, 0, 2, 8])
        arrivals.append(Arrival(f"A{len(arrivals)}", at, _some(rng, names), cuts, minutes=minutes))
    return evolve(
        yard,
        tracks=[_roomier(rng, track) if track.id in names else track for track in yard.tracks],
        stock=stock,
        locomotive=evolve(yard.locomotive, holding=list(map(changed, yard.locomotive.holding))),
        trains=[_train(rng, train, names) for train in yard.trains],
        arrivals=arrivals,
        operations=operations,
    )


def _is_open(yard, name):
    """The planner refuses to serve a cut that a fixed one shuts in."""
    cuts, ends = yard.stock.get(name, ()), yard.station.open_ends(name)
    seen = (cuts if end == "near" else cuts[::-1] for end in ends)
    in_front = {cut.id for row in seen for cut in takewhile(lambda own: not own.fixed, row)}
    return all(cut.fixed or cut.id in in_front for cut in cuts)


def _roomier(rng, track):
    return track if rarely(rng, 4) else evolve(track, capacity=max(track.capacity, 3))


def _train(rng, train, names):
    if train.track is not None or rarely(rng, 3):
        return train
    return evolve(train, from_=_some(rng, names), due=_due(rng) if train.due is None else train.due)


def _named(train: Train):
    blocks = (block for block in train.cuts if not isinstance(block, OfKind))
    return [cut for b in blocks for cut in (b.cuts if isinstance(b, AnyOrder) else [b])]


def _operations(rng, yard, sidings):
    """Also returns the cuts that start as another kind, and get theirs back by an operation."""
    named = {cut for train in yard.trains for cut in _named(train)}
    free = [c for c in yard.cuts.values() if not (c.id in named or c.deliver_to or c.fixed)]
    operations, kinds = [], {}
    for number in range(rng.choice([0, 1, 1, 1, 2]) if sidings else 0):
        by_kind, kind = {}, rng.choice([None, None, None, "flat"])
        if free and rarely(rng, 2):
            first = rng.choice(free)
            cuts = [c for c in free if c is first or (c.kind == first.kind and rarely(rng, 2))]
            kind, was = first.kind or "full", rng.choice(["empty", "empty", "empty", "tank"])
            kinds |= {cut.id: was for cut in cuts}
            wagons = sum(cut.count for cut in cuts[rarely(rng, 4) :])
            by_kind = {"kind": was, "wagons": wagons}
        classes = rng.choice([None, (), "gas", "acid"]) if yard.apart else None
        tonnes = rng.choice([None, 20, 60]) if "weight" in yard.features else None
        changes = kind or tonnes or classes is not None
        operations.append(
            Operation(
                f"op{number}",
                _some(rng, sidings),
                rng.choice([0, 2.5, 6, 10]),
                minutes_each=rng.choice([0, 0, 1.5]),
                at_once=rng.choice([None, None, 1, 2, 2]),
                becomes=Becomes(kind, classes=classes, wagon_tonnes=tonnes) if changes else None,
                due=_due(rng),
                **by_kind,
            )
        )
    return operations, kinds
