"""Bipartite matching."""

from collections.abc import Sequence
from typing import TypeVar

_Item = TypeVar("_Item")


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
