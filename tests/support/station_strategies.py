"""Hypothesis strategies for tiny jobs on any station, and against the clock."""

from attrs import evolve
from hypothesis import strategies as st

from planner import InputError, Locomotive, Station, Timing, Track, generate
from tests.support.free_strategies import random_yard, rarely

CRITERIA = ("minutes", "visits", "hauled", "distance", "reversals")
CRITERIA_OF_A_SHIFT = (*CRITERIA, "late", "finish")
_RANDOMS = st.randoms(use_true_random=True)


def stations(max_cuts=4, max_sidings=3):
    """Ladders, and tracks joined at random. None is a tree, and none has a clock."""
    return _RANDOMS.map(lambda rng: random_station(rng, max_cuts, max_sidings))


def zones(max_cuts=3, max_sidings=4):
    """Generated stations of several zones, with short headshunts and cuts of mixed sizes."""
    return _RANDOMS.map(lambda rng: random_zones(rng, max_cuts, max_sidings))


def random_zones(rng, max_cuts, max_sidings):
    cuts = rng.randint(1, max_cuts)
    yard = generate(
        wagons=cuts + rng.randint(0, 2),
        cuts=cuts,
        targets=rng.randint(1, cuts),
        sidings=rng.randint(2, max_sidings),
        shape="zones",
        seed=rng.randrange(2**30),
        max_pull=rng.choice([None, 2, 3]),
    )

    def changed(track):
        if track.use == "running":
            return evolve(track, capacity=rng.choice([1, 2, 3])) if track.capacity else track
        closed = track.id != "G" and rarely(rng, 10)
        return evolve(track, capacity=max(track.capacity, rng.randint(2, 5)), closed=closed)

    return evolve(yard, tracks=[changed(track) for track in yard.tracks])


def shifts(max_cuts=4, max_sidings=3):
    """Trees and other stations, with times, runs inside, fixed cuts and reserved sidings."""
    return _RANDOMS.map(lambda rng: random_shift(rng, max_cuts, max_sidings))


def random_station(rng, max_cuts=4, max_sidings=3):
    tree = random_yard(rng, max_cuts, max_sidings)
    sidings = [evolve(track, use="siding") for track in tree.station.dead_ends]
    join = rng.choice([_ladders, _joined_at_random])
    while True:
        try:
            station = Station(join(rng, rng.sample(sidings, len(sidings))), "G")
        except InputError:
            continue
        if not station.is_tree:
            break
    end = rng.choice(station.open_ends(tree.start_track))
    return evolve(
        tree,
        tracks=station.tracks,
        locomotive=evolve(tree.locomotive, end=end),
        slot_metres=rng.choice([14, 14, 14, 10, 12.5]),
    )


def _running(rng, name, parents):
    """Short enough for its headroom to matter."""
    length = rng.choice([0, 12.5, 44, 58, 60, 72, 150, 700])
    capacity = rng.choice([0, 1, 2, 2.5, 3]) if rarely(rng, 3) else None
    return Track(name, length, parent=parents, capacity=capacity, use="running")


def _ladders(rng, sidings):
    """A ladder at each end. A siding meets one or both, and most stations have a loop."""
    tracks, west, east = [_running(rng, "west", None)], "west", []
    for number, siding in enumerate(sidings):
        if rarely(rng, 2):
            tracks.append(_running(rng, f"w{number}", west))
            west = tracks[-1].id
        ends = rng.choice(["both", "both", "both", "near", "far"])
        tracks.append(evolve(siding, parent=None if ends == "far" else west))
        east += [siding.id] * (ends != "near")
        if east and rarely(rng, 2):
            tracks.append(_running(rng, f"e{number}", east))
            east = [tracks[-1].id]
    if not rarely(rng, 5):
        tracks.append(_running(rng, "loop", rng.choice(["west", west])))
        east.append("loop")
    return [*tracks, _running(rng, "east", east)]


def _joined_at_random(rng, sidings):
    """Each track takes its parents from those before it. Many such stations are faulty."""
    running = [_running(rng, f"r{number}", None) for number in range(rng.randint(2, 6))]
    inner = [*sidings, *running[2:]]
    tracks = [running[0], *rng.sample(inner, len(inner)), running[1]]
    joined = []
    for track in tracks:
        before = [other.id for other in joined if other.use == "running" or not rarely(rng, 3)]
        count = min(len(before), rng.choice([0, 1, 1, 2, 2, 3]))
        joined.append(evolve(track, parent=rng.sample(before, count)))
    return joined


def random_shift(rng, max_cuts=4, max_sidings=3):
    yard = rng.choice([random_yard, random_station])(rng, max_cuts, max_sidings)
    named = {cut for _, cut in yard.targets}

    def time(one_in, *more):
        return rng.choice([0, 5, 7.5, 12, 20, 30, *more]) if rarely(rng, one_in) else None

    def timed_track(track):
        if not yard.station.is_siding(track.id):
            return track
        reserved = track.id != "G" and rarely(rng, 8)
        return evolve(track, opens=time(5), run_in=rng.choice([0, 0, 30, 125]), reserved=reserved)

    def timed_cut(cut, place):
        if cut.deliver_to:
            return evolve(cut, due=rng.choice([None, -3, 5, 5, 12.5]))
        return evolve(
            cut, fixed=place not in ("G", None) and cut.id not in named and rarely(rng, 3)
        )

    timing = Timing(speed=rng.choice([5, 7.5, 12]), reversal_minutes=rng.choice([0, 0.5, 3]))
    holding = [timed_cut(cut, None) for cut in yard.locomotive.holding]
    return evolve(
        yard,
        tracks=[timed_track(track) for track in yard.tracks],
        stock={name: [timed_cut(cut, name) for cut in cuts] for name, cuts in yard.stock.items()},
        trains=[
            evolve(train, due=time(1 + rarely(rng, 2), -3), leaves=None if train.track else time(3))
            for train in yard.trains
        ],
        locomotive=Locomotive(yard.locomotive.at, holding, end=yard.locomotive.end),
        handover=rng.choice([0, 0, 2.5, 8]),
        start=rng.choice([None, "08:00", "23:55"]),
        timing=timing if rarely(rng, 6) else None,
    )


def mirrored(yard):
    """The yard with near and far exchanged.

    It has the same optimum, unless one of the two is a tree, where headroom is simpler, or a train
    stays on a through siding with a fixed cut, which is seen from the near end in both.
    """
    station = yard.station

    def turned(cut):
        return evolve(cut, wagons=cut.numbers[::-1] or cut.wagons)

    tracks = [
        evolve(
            track,
            parent=list(station.graph.successors(track.id)),
            use="siding" if station.is_siding(track.id) else "running",
        )
        for track in yard.tracks
    ]
    start = yard.locomotive
    return evolve(
        yard,
        tracks=tracks,
        stock={name: [turned(cut) for cut in cuts[::-1]] for name, cuts in yard.stock.items()},
        trains=[evolve(train, cuts=train.cuts[::-1]) for train in yard.trains],
        locomotive=Locomotive(start.at, map(turned, start.holding), end=yard.start_end.other),
        ends=yard.ends and yard.ends[::-1],
    )


def _objectives(criteria, usual):
    orders = st.builds(
        lambda all_, n: tuple(all_[:n]), st.permutations(criteria), st.integers(1, 4)
    )
    weights = st.fixed_dictionaries(
        dict.fromkeys(criteria, st.sampled_from([0, 0, 0.5, 1, 3, 60]))
    ).filter(lambda given: any(given.values()))
    return st.one_of(st.just(usual), orders, weights)


objectives = _objectives(CRITERIA, ("minutes",))
objectives_of_a_shift = _objectives(CRITERIA_OF_A_SHIFT, ("late", "finish", "minutes"))
