"""The best children of a depth, in a heap with the worst on top."""

from planner.backends.search.jit import Record, Records, inlined, kernel, record

CHILD = record("parent", "track", "count", real=("score", "spent"))


@inlined
def _copy(to: Record, origin: Record) -> None:
    to.parent, to.track, to.count = origin.parent, origin.track, origin.count
    to.score, to.spent = origin.score, origin.spent


@inlined
def _sink(children: Records, count: int, score: float) -> int:
    """Open a place in the heap for a score, in that of the worst."""
    at = 0
    while 2 * at + 1 < count:
        below = 2 * at + 1
        below += below + 1 < count and children[below + 1].score > children[below].score
        if children[below].score <= score:
            break
        _copy(children[at], children[below])
        at = below
    return at


@kernel
def keep(
    children: Records, focus: Record, track: int, count: int, spent: float, score: float
) -> None:
    if focus.kept < focus.most:
        at, focus.kept = focus.kept, focus.kept + 1
        while at and children[(at - 1) // 2].score < score:
            _copy(children[at], children[(at - 1) // 2])
            at = (at - 1) // 2
    else:
        at = _sink(children, focus.kept, score)
    child = children[at]
    child.parent, child.track, child.count = focus.parent, track, count
    child.score, child.spent = score, spent
    if focus.kept == focus.most:
        focus.cutoff = children[0].score


@inlined
def sort_best_first(children: Records, kept: int) -> None:
    spare = children[len(children) - 1]
    for count in range(kept - 1, 0, -1):
        _copy(spare, children[count])
        _copy(children[count], children[0])
        _copy(children[_sink(children, count, spare.score)], spare)
