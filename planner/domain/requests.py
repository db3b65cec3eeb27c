"""Asking for wagons by what their columns say, and sharing out those that several ask for."""

from collections import Counter
from collections.abc import Mapping, Sequence

from attrs import frozen

from planner.domain.hazards import hazard_headed, hazard_in
from planner.domain.spelling import YES, look, says_no

# Cuts that cannot be split make the sharing a packing problem, so its search has a limit.
_MOST_FLOWS = 200


@frozen
class Request:
    """`kind` is the name that the wagons get in the yard. Requests of one kind add up.

    `conditions` has the accepted texts by column. No count of `wagons` means all that meet them
    and that no counted request needs.
    """

    kind: str
    conditions: Mapping[str, tuple[str, ...]]
    wagons: int | None


@frozen
class Candidate:
    """A free cut. `depth` counts the wagons between it and the nearest open end of its track."""

    columns: Mapping[str, str]
    wagons: int
    depth: int


def meets(columns: Mapping[str, str], conditions: Mapping[str, Sequence[str]]) -> bool:
    """An empty cell meets `no`. In a column of defects or dangers, any warning meets `yes`."""
    return all(
        any(_accepts(column, wanted, columns.get(column, "")) for wanted in accepted)
        for column, accepted in conditions.items()
        if accepted
    )


def _accepts(column: str, wanted: str, text: str) -> bool:
    if hazard_headed(column) and (says_no(wanted) or wanted.casefold() in YES):
        return says_no(wanted) == (hazard_in(column, text) is None)
    if says_no(wanted) or says_no(text):
        return says_no(wanted) and says_no(text)
    return look(wanted) == look(text) or {wanted.casefold(), text.casefold()} <= YES


def share_out(requests: Sequence[Request], candidates: Sequence[Candidate]) -> list[str | None]:
    """The kind of each candidate; None if it meets no request.

    Counted requests get enough if they all can, the earlier first, and from the shallowest cuts.
    A spare cut goes to a request for all, or else to the kind that has the least choice.
    """
    needs: Counter[str] = Counter()
    for request in requests:
        needs[request.kind] += request.wagons or 0
    takes_all = {request.kind for request in requests if request.wagons is None}
    choices = [
        list(dict.fromkeys(r.kind for r in requests if meets(candidate.columns, r.conditions)))
        for candidate in candidates
    ]
    if not any(own[1:] for own in choices):
        return [own[0] if own else None for own in choices]
    # A count takes from a request for all only what it finds nowhere else.
    deepest = 1 + max(candidate.depth for candidate in candidates)
    costs = [
        candidate.depth + deepest * bool(takes_all.intersection(own))
        for candidate, own in zip(candidates, choices, strict=True)
    ]
    kinds = _needed(needs, [candidate.wagons for candidate in candidates], costs, choices)
    kinds |= {index: own[0] for index, own in enumerate(choices) if len(own) == 1}
    given: Counter[str] = Counter()
    for index, kind in kinds.items():
        given[kind] += candidates[index].wagons
    for index in sorted(range(len(candidates)), key=costs.__getitem__):
        if index not in kinds and (own := choices[index]):
            # A kind that is still short comes first.
            short = [kind for kind in own if given[kind] < needs[kind]]
            whole = [kind for kind in own if kind in takes_all]
            kinds[index] = (short or whole or [min(own, key=lambda k: given[k] / (needs[k] or 1))])[
                0
            ]
            given[kinds[index]] += candidates[index].wagons
    return [kinds.get(index) for index in range(len(candidates))]


def _needed(
    needs: Mapping[str, int], sizes: list[int], costs: list[int], choices: list[list[str]]
) -> dict[int, str]:
    """The kinds of the cuts that the counts take. Branches on a cut that a flow splits.

    A flow may split cuts, so no sharing of whole cuts serves the kinds better than it does.
    """
    best: dict[int, str] = {}
    best_served: list[int] = []
    waiting, flows = [choices], 0
    while waiting and (flows < _MOST_FLOWS or not best_served):
        choices, flows = waiting.pop(), flows + 1
        taken = _flow(needs, sizes, costs, choices)
        served = [sum(own[kind] for own in taken.values()) for kind in needs]
        if served <= best_served:
            continue
        split = next((index for index, own in taken.items() if len(own) > 1), None)
        if split is None:
            best, best_served = {index: next(iter(own)) for index, own in taken.items()}, served
        else:
            for kind in sorted(choices[split], key=taken[split].__getitem__):
                waiting.append([*choices[:split], [kind], *choices[split + 1 :]])
    return best


def _flow(
    needs: Mapping[str, int], sizes: list[int], costs: list[int], choices: list[list[str]]
) -> dict[int, Counter[str]]:
    """The wagons that each kind takes from each cut, in a largest flow of the least cost."""
    import networkx as nx

    source, sink, step = -1, -2, 1 + max(costs)
    nodes = {kind: len(sizes) + rank for rank, kind in enumerate(needs)}
    graph: nx.DiGraph[int] = nx.DiGraph()
    for rank, (kind, node) in enumerate(nodes.items()):
        graph.add_edge(source, node, capacity=needs[kind], weight=rank * step)
    for index, own in enumerate(choices):
        graph.add_edges_from((nodes[kind], index) for kind in own)
        graph.add_edge(index, sink, capacity=sizes[index], weight=costs[index])
    flow = nx.max_flow_min_cost(graph, source, sink)
    taken = (
        +Counter({kind: int(flow[nodes[kind]][index]) for kind in own})
        for index, own in enumerate(choices)
    )
    return {index: own for index, own in enumerate(taken) if own}
