"""Finds the likely yards on a map."""

from collections import Counter
from collections.abc import Iterator

from attrs import frozen

from planner.domain.language import Phrase, joined
from planner.formats.osm.geometry import Point, metres
from planner.formats.osm.railways import Railways
from planner.formats.osm.stretches import Stretch
from planner.formats.osm.tree import Branch, Reason, cut_tree

FEWEST_SIDINGS = 3
_NEAR_METRES = 3000

_Link = tuple[int, ...]


@frozen
class LikelyYard:
    """`sidings` counts the dead ends that `read_osm` gives; `through` of them end at a switch."""

    entry: int
    towards: int
    sidings: int
    through: int
    lat: float
    lon: float
    place: str


@frozen
class _Candidate:
    entry: int
    towards: int
    ends: frozenset[_Link]
    """The last step of each siding."""
    rails: frozenset[_Link]
    """The last step of each of their stretches, either way: a yard may have two ends."""
    through: int
    is_fan: bool
    rank: tuple[float, ...]


def likely_yards(railways: Railways, places: list[tuple[str, Point]]) -> list[LikelyYard]:
    """The fans that have no loop, and the yards that have; of each, the entry that serves most."""
    candidates = sorted(_candidates(railways), key=lambda candidate: candidate.rank)
    large = [candidate for candidate in candidates if len(candidate.ends) >= FEWEST_SIDINGS]
    chosen: list[_Candidate] = []
    covered: set[_Link] = set()
    for fans in (True, False):
        for candidate in large or candidates:
            fresh = len(candidate.ends - covered)
            if candidate.is_fan == fans and 2 * fresh > len(candidate.ends):
                chosen.append(candidate)
                covered |= candidate.rails
    chosen.sort(key=lambda candidate: candidate.rank)
    return [_described(candidate, railways, places) for candidate in chosen]


def _candidates(railways: Railways) -> Iterator[_Candidate]:
    network = railways.network
    for node, all_arms in network.links.items():
        if len(all_arms) == 2 and len({way.gauge for way in all_arms.values()}) == 1:
            continue
        for arm in all_arms:
            stretches = railways.entered(node, arm)
            arms = stretches.network.links[node]
            if len(arms) == 2 or stretches.network.is_crossing(node):
                continue
            first = stretches.leaving(node, arm)
            # A yard starts at the last switch before its first fork, or where the rails do.
            if len(first.onward) > 1 or (first.onward and len(arms) == 1):
                root = cut_tree(stretches, node, arm)
                if root.children:
                    yield _candidate(root, node, arm)


def _candidate(root: Branch, entry: int, towards: int) -> _Candidate:
    sidings = root.sidings()
    reasons = [item.reason for branch in root.walk() for item in branch.left_out]
    through = sum(siding.is_through for siding in sidings)
    own = [stretch for siding in sidings for stretch in siding.stretches]
    return _Candidate(
        entry,
        towards,
        ends=frozenset(siding.stretches[-1].nodes[-2:] for siding in sidings),
        rails=frozenset(step for run in own for step in (run.nodes[-2:], run.nodes[1::-1])),
        through=through,
        is_fan=not through and not {Reason.MAIN_LINE, Reason.LINK} & {*reasons},
        rank=(-len(sidings), root.stretches[0].is_main_line, len(reasons), entry, towards),
    )


def _described(
    candidate: _Candidate, railways: Railways, places: list[tuple[str, Point]]
) -> LikelyYard:
    stretches = railways.entered(candidate.entry, candidate.towards)
    point = stretches.network.points[candidate.entry]
    root = cut_tree(stretches, candidate.entry, candidate.towards)
    place = place_of(point, [siding.stretches[-1] for siding in root.sidings()], places)
    sidings = len(candidate.ends)
    return LikelyYard(candidate.entry, candidate.towards, sidings, candidate.through, *point, place)


def place_of(point: Point, sidings: list[Stretch], places: list[tuple[str, Point]]) -> str:
    """The nearest station or settlement, and who runs most of the sidings."""
    ways = [way for siding in sidings for way, _ in siding.ways[-1:]]
    operators = Counter(way.operator for way in ways if way.operator)
    words = [operator for operator, _ in operators.most_common(1)]
    distance, name = min(((metres(point, at), name) for name, at in places), default=(0, ""))
    if name and distance <= _NEAR_METRES:
        words.insert(0, Phrase("map_note.near", name=name))
    return joined("; ", words)
