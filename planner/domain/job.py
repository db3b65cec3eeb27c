"""What the trains of a yard ask for, and when cuts make one up."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeVar

from planner.domain.blocks import OfKind, named_cuts
from planner.domain.train import Train
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import PlanError

_Item = TypeVar("_Item")


def is_made_up(yard: Yard, train: Train, standing: Sequence[str]) -> bool:
    """Whether a track with these cuts, from the exit inwards, holds the train and nothing else."""
    rest = list(standing)
    for block in train.cuts:
        if isinstance(block, OfKind):
            wagons = 0
            while rest and wagons < block.wagons and yard.available.get(rest[-1]) == block.kind:
                wagons += yard.cuts[rest.pop()].count
            if wagons != block.wagons:
                return False
        else:
            named = named_cuts(block)
            if set(rest[-len(named) :]) != set(named):
                return False
            del rest[-len(named) :]
    return not rest


def staying_trains(yard: Yard, standing: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """The track of each train that stays. Raises `PlanError` if one has none to itself."""
    trains = [train for train in yard.trains if train.track is not None]
    holding = [
        [t for t in train.tracks if is_made_up(yard, train, standing[t])] for train in trains
    ]
    chosen = one_each(holding, using=yard.assembly if standing[yard.assembly] else None)
    for train, track in zip(trains, chosen, strict=True):
        if track is None:
            raise PlanError(
                f"the plan ends before train {shown(train.id)} stands alone on "
                + " or ".join(map(shown, train.tracks[:8]))
            )
    return {
        train.id: track for train, track in zip(trains, chosen, strict=True) if track is not None
    }


def one_each(choices: Sequence[Sequence[_Item]], using: _Item | None = None) -> list[_Item | None]:
    """A different item from each list, for as many lists as can have one; the earlier first.

    `using` is among those chosen if any list has it.
    """
    import networkx as nx

    # Numbers, as the matching walks sets, and those of text have no fixed order.
    items = list(dict.fromkeys(item for own in choices for item in own))
    number = {item: len(choices) + index for index, item in enumerate(items)}
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(range(len(choices)))
    graph.add_edges_from((index, number[item]) for index, own in enumerate(choices) for item in own)
    matched = nx.bipartite.hopcroft_karp_matching(graph, range(len(choices)))
    chosen = [
        items[matched[i] - len(choices)] if i in matched else None for i in range(len(choices))
    ]
    if using in number and using not in chosen:
        chosen[next(index for index, own in enumerate(choices) if using in own)] = using
    return chosen


def tracks_of_use(yard: Yard) -> dict[str, set[str]]:
    """By cut: the tracks on which a train that can use it is made up."""
    named: dict[str, set[str]] = {}
    by_kind: dict[str, set[str]] = defaultdict(set)
    for train in yard.trains:
        tracks = set(train.tracks or [yard.assembly])
        named |= dict.fromkeys(train.named, tracks)
        for block in train.cuts:
            if isinstance(block, OfKind):
                by_kind[block.kind] |= tracks
    return named | {cut: by_kind[kind] for cut, kind in yard.available.items()}
