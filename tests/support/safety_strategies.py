"""Hypothesis strategies for tiny jobs with dangerous goods and limits on weight."""

from attrs import evolve
from hypothesis import strategies as st

from planner import Apart
from tests.support.free_strategies import random_yard, rarely
from tests.support.station_strategies import random_shift, random_station

_RANDOMS = st.randoms(use_true_random=True)
_CLASSES = [(), (), (), (), "gas", "gas", "acid", "open", ("acid", "open"), ("gas", "acid")]
_FROM = ["locomotive", "locomotive", "tail", "acid", "gas", ("acid", "locomotive"), ("gas", "tail")]


def safe_trees(max_cuts=5, max_sidings=3):
    return _RANDOMS.map(lambda rng: with_rules(rng, random_yard(rng, max_cuts, max_sidings)))


def safe_stations(max_cuts=4, max_sidings=3):
    """Other stations than trees, and any station with a clock."""
    return _RANDOMS.map(lambda rng: random_safe_station(rng, max_cuts, max_sidings))


def random_safe_station(rng, max_cuts=4, max_sidings=3):
    return with_rules(rng, rng.choice([random_station, random_shift])(rng, max_cuts, max_sidings))


def with_rules(rng, yard):
    """At least one rule. Many cuts differ in nothing but their class or their weight."""

    def laden(cuts):
        weights = (cut.count * rng.choice([20, 20, 20.5, 60]) for cut in cuts)
        return [
            evolve(cut, classes=rng.choice(_CLASSES), tonnes=tonnes)
            for cut, tonnes in zip(cuts, weights, strict=True)
        ]

    def limit(one_in):
        return rng.choice([40, 60, 80, 80.5, 100, 120, 140]) if rarely(rng, one_in) else None

    def rule():
        return Apart(
            rng.choice(["gas", "gas", "acid"]),
            rng.choice(_FROM),
            rng.choice([1, 1, 1, 2]),
            in_=rng.choice(["string", "train", ("string", "train")]),
            not_counting=rng.choice([(), (), "open"]),
        )

    rules = [rule() for _ in range(rng.choice([0, 1, 1, 1, 2, 2]))]
    return evolve(
        yard,
        tracks=[
            evolve(track, max_tonnes=limit(7)) if yard.station.is_siding(track.id) else track
            for track in yard.tracks
        ],
        stock={name: laden(cuts) for name, cuts in yard.stock.items()},
        locomotive=evolve(yard.locomotive, holding=laden(yard.locomotive.holding)),
        trains=[evolve(train, head=rng.choice([None, "near", "far"])) for train in yard.trains],
        max_tonnes=limit(4 if rules else 1),
        apart=rules,
    )
