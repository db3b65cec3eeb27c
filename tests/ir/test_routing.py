import random
from fractions import Fraction
from itertools import product

import pytest

from planner import Track, Yard
from planner.domain.routes import Place
from planner.ir.free import routing
from planner.ir.free.network import Network
from planner.ir.free.routing import SidingEnd


def mesh(seed, is_vast):
    """Running tracks that cross and end short, so that routes differ with the string's length.

    A vast one has more metres than narrow numbers hold.
    """
    draw, tracks = random.Random(seed), [Track("r0", 40, capacity=2, use="running")]
    for number in range(1, 300 if is_vast else 25):
        before = [track.id for track in tracks if track.use == "running"][-5:]
        parents = draw.sample(before, min(len(before), draw.choice([1, 1, 2, 4])))
        if draw.random() < (0.02 if is_vast else 0.4) or number == 1:
            tracks.append(Track(f"s{number}", 99, parent=before[0], capacity=9, use="siding"))
            parents += [f"s{number}"] * draw.randrange(2)
        metres = 10**6 - draw.randrange(9) if is_vast else draw.choice([10, 20, 45])
        tracks.append(Track(f"r{number}", metres, parent=parents, capacity=1, use="running"))
    return Yard(tracks, "s1", slot_metres=13.92)


@pytest.mark.parametrize(("seed", "is_vast"), [*product(range(12), [False]), (0, True)])
@pytest.mark.parametrize("at_once", [3, 1000])
def test_the_tables_agree_with_the_routes_of_replay(monkeypatch, seed, is_vast, at_once):
    monkeypatch.setattr(routing, "_SEARCHES_AT_ONCE", at_once)
    yard = mesh(seed, is_vast)
    station = yard.station
    places = [Place(t.id, end) for t in station.dead_ends for end in station.open_ends(t.id)]
    ends = tuple(SidingEnd(track, end == "far") for track, end in places)
    headroom, first, routes, _ = routing.routing.__wrapped__(
        station, Fraction("13.92"), ends, Fraction(1), 12
    )
    network = Network(track=(), far=(), headroom=(), sharing=(), first_route=first, routes=routes)
    assert headroom == tuple(min(1200, yard.routes.headroom(place)) // 100 for place in places)
    for (a, origin), (b, end), size in product(enumerate(places), enumerate(places), range(13)):
        route = yard.routes.find(origin, end, 100 * size)
        assert network.route(a, b, size) == (route and (route.distance, route.reversals))
        assert (size <= network.longest[a, b]) == (route is not None)
