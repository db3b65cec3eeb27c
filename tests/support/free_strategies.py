"""Hypothesis strategies for tiny jobs with every rule of free working, and for objectives."""

from attrs import evolve
from hypothesis import strategies as st

from planner import AnyOrder, Cut, Locomotive, OfKind, Track, Train, Yard

CRITERIA = ("minutes", "visits", "hauled", "distance")


def rarely(rng, one_in):
    return rng.randrange(one_in) == 0


def yards(max_cuts=5, max_sidings=3):
    # Hypothesis favours the ends of a range, which would make most yards trivial.
    randoms = st.randoms(use_true_random=True)
    return randoms.map(lambda rng: random_yard(rng, max_cuts, max_sidings))


def random_yard(rng, max_cuts=5, max_sidings=3):
    """Most have a plan. Some have no train, or no room, or are done at the start."""
    least_sidings, least_cuts = (0, 0) if rarely(rng, 15) else (2, max_cuts - 1)
    sidings = [f"S{n}" for n in range(rng.randint(least_sidings, max_sidings))]
    cuts = [_cut(rng, f"c{n}", sidings) for n in range(rng.randint(least_cuts, max_cuts))]
    trains, spare = _trains(rng, cuts, [*sidings, "G"])
    for cut in spare:
        if sidings and rarely(rng, 3):
            wanted = rng.sample(sidings, rng.randint(1, max(1, len(sidings) - 1)))
            cuts[cuts.index(cut)] = evolve(cut, deliver_to=wanted)
    places = [*sidings * 3, *["G"] * (rarely(rng, 3) or not sidings), *[None] * rarely(rng, 4)]
    stock = {place: [] for place in (*sidings, "G", None)}
    for cut in cuts:
        stock[rng.choice(places)].append(cut)
    locomotive = Locomotive(
        rng.choice([*sidings, "G"]) if rarely(rng, 3) else None, stock.pop(None)
    )
    total = sum(cut.hundredths for cut in cuts)
    # Trips take a train that outgrows the assembly track for a faulty file.
    by_trips = all(not t.track and all(isinstance(b, str) for b in t.cuts) for t in trains)
    return Yard(
        _tracks(rng, stock, total if by_trips or not rarely(rng, 4) else 300),
        "G",
        stock,
        trains,
        max_pull=rng.choice([1, 2, 2.5, 3, 3, 4]) if rarely(rng, 2) else None,
        locomotive=locomotive,
    )


def _cut(rng, name, sidings):
    only_on = rng.sample(sidings, rng.randint(0, len(sidings))) if rarely(rng, 8) else None
    return Cut(
        name,
        rng.choice([1, 1, 1, 2]),
        slots=rng.choice([0.5, 1.05, 1.5, 2]) if rarely(rng, 8) else None,
        only_on=only_on,
        kind=rng.choice([None, None, "flat", "flat", "tank"]),
    )


def _trains(rng, cuts, ends):
    """Also returns the cuts that no block was made for."""
    spare, trains = rng.sample(cuts, len(cuts)), []
    for number in range(rng.choice([0, 1, 1, 1, 1, 2, 2, 2, 3])):
        blocks = [_block(rng, spare) for _ in range(rng.choice([0, 1, 1, 2, 2, 2, 3, 3])) if spare]
        track = None
        if rarely(rng, 3):
            track = rng.choice(ends) if rarely(rng, 2) else rng.sample(ends, min(2, len(ends)))
        trains.append(Train(f"T{number}", blocks, track=track))
    return trains, spare


def _block(rng, spare):
    cut = spare.pop()
    if cut.kind and rarely(rng, 2):
        alike = [other for other in spare if other.kind == cut.kind and rarely(rng, 2)]
        spare[:] = [other for other in spare if other not in alike]
        return OfKind(cut.kind, sum(taken.count for taken in (cut, *alike)) + rarely(rng, 12))
    if spare and rarely(rng, 3):
        return AnyOrder([cut, *(spare.pop() for _ in range(min(len(spare), rng.randint(1, 2))))])
    return cut.id


def _tracks(rng, stock, assembly_room):
    tracks = [Track("entry", 100, capacity=rng.choice([2, 3, 4]) if rarely(rng, 8) else None)]
    for number in range(rng.randint(0, min(2, len(stock) - 1))):
        length = rng.choice([0, 12.5, 60, 150, 700])
        tracks.append(Track(f"L{number}", length, parent=rng.choice(tracks).id))
    links = [track.id for track in tracks]
    bare = [link for link in links if all(track.parent != link for track in tracks)]
    for name in rng.sample(list(stock), len(stock)):
        used = sum(cut.hundredths for cut in stock[name])
        room = (
            max(used, assembly_room)
            if name == "G"
            else used + rng.choice([0, 100, 200, 250, 400, 400])
        )
        parent = bare.pop() if bare else rng.choice(links)
        closed = name != "G" and rarely(rng, 12)
        tracks.append(Track(name, 50, parent=parent, capacity=room / 100, closed=closed))
    return tracks


orders = st.builds(lambda order, n: tuple(order[:n]), st.permutations(CRITERIA), st.integers(1, 4))
weights = st.fixed_dictionaries(
    dict.fromkeys(CRITERIA, st.sampled_from([0, 0, 0.5, 1, 3, 60]))
).filter(lambda given: any(given.values()))
objectives = st.one_of(st.just(("minutes",)), st.just(("visits",)), orders, weights)
