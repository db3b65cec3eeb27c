"""Hypothesis strategies for yards with every rule, and for objectives."""

from hypothesis import strategies as st

from planner import Cut, Track, Train, Yard
from tests.support.enumerator import CRITERIA

_lengths = st.one_of(st.integers(0, 300), st.sampled_from([0, 0, 12.5, 99.4]))


def _rarely(rng, one_in):
    return rng.randrange(one_in) == 0


@st.composite
def yards(draw, max_cuts=7, max_sidings=4, pull_limits=True):
    """Mostly yards with real choices; also no trains, one siding, full sidings, zero lengths."""
    # Hypothesis favours the ends of a range, which would make most yards trivial.
    rng = draw(st.randoms(use_true_random=True))
    least_sidings, least_cuts = (1, 0) if _rarely(rng, 8) else (3, max_cuts - 2)
    sidings = [f"S{n}" for n in range(rng.randint(least_sidings, max_sidings))]
    # Where most cuts have sidings of their own, neighbours often have none in common.
    segregated = len(sidings) > 2 and _rarely(rng, 4)
    count = rng.randint(least_cuts, max_cuts)
    cuts = [draw(_cuts(rng, f"c{n}", sidings, segregated)) for n in range(count)]
    stock = {siding: [] for siding in sidings}
    crowding = [rng.randint(1, 4) for _ in sidings]
    for cut in cuts:
        stock[rng.choices(sidings, crowding)[0]].append(cut)

    headshunt = draw(st.integers(2, 9)) if pull_limits and _rarely(rng, 10) else None
    tracks = [Track("entry", draw(_lengths), capacity=headshunt)]
    for number in range(draw(st.integers(0, 3))):
        tracks.append(Track(f"L{number}", draw(_lengths), parent=rng.choice(tracks).id))
    links = [track.id for track in tracks]
    bare = [link for link in links if all(track.parent != link for track in tracks)]
    for name in rng.sample(["G", *sidings], len(sidings) + 1):
        used = sum(cut.hundredths for cut in stock.get(name, ()))
        spare = 10_000 if name == "G" else rng.choice([0, 150, 300, 400, 600, 900, 2000, 2000])
        tracks.append(
            Track(
                name,
                draw(_lengths),
                parent=bare.pop() if bare else rng.choice(links),
                capacity=(used + spare) / 100,
                closed=name != "G" and _rarely(rng, 12),
            )
        )
    # A link that leads nowhere is one more dead end, with no room.
    tracks = [
        Track(t.id, t.length, parent=t.parent, capacity=0) if t.id in bare else t for t in tracks
    ]

    count = 0 if _rarely(rng, 20) else rng.randint(len(cuts) // 2, len(cuts))
    targets = rng.sample(cuts, count)
    split = rng.randint(0, count)
    trains = [Train(f"T{n}", part) for n, part in enumerate((targets[:split], targets[split:]))]
    limited = pull_limits and _rarely(rng, 3)
    return Yard(
        tracks,
        "G",
        stock,
        [train for train in trains if train.cuts],
        max_pull=rng.choice([2, 3, 3, 4, 4.5, 5, 6]) if limited else None,
    )


@st.composite
def _cuts(draw, rng, name, sidings, segregated):
    count = draw(st.integers(1, 3))
    only_on = sorted(draw(st.sets(st.sampled_from(sidings)))) if _rarely(rng, 10) else None
    if segregated:
        only_on = rng.sample(sidings, rng.randint(1, len(sidings) - 1))
    return Cut(
        name,
        [f"{name}-{n}" for n in range(count)] if _rarely(rng, 6) else count,
        slots=draw(st.sampled_from([0.5, 1.05, 1.5, 2.95, 3])) if _rarely(rng, 5) else None,
        only_on=only_on,
    )


orders = st.builds(lambda order, n: tuple(order[:n]), st.permutations(CRITERIA), st.integers(1, 3))
weights = st.fixed_dictionaries(
    dict.fromkeys(CRITERIA, st.sampled_from([0, 0.5, 1, 3, 40, 300]))
).filter(lambda given: any(given.values()))
objectives = st.one_of(st.just(CRITERIA), orders, weights)
