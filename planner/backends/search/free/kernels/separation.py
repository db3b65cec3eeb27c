"""Reads a row of cuts under separation rules, as `planner.ir.free.separation` does."""

from planner.backends.search.jit import Records, inlined, record

LOCOMOTIVE = 1

GAP = record(
    "opens",  # as in `Gap`
    "closes",  # the same
    "wagons",  # the same
    "named",  # the same
    "owed",  # barrier wagons, in the row that is being read
    "noted",  # the same, at the tail of the string in hand
)


@inlined
def start_row(gaps: Records, end: int) -> None:
    for at in range(len(gaps)):
        gaps[at].owed = gaps[at].wagons if gaps[at].opens & end else 0


@inlined
def resume(gaps: Records) -> None:
    for at in range(len(gaps)):
        gaps[at].owed = gaps[at].noted


@inlined
def follows(gaps: Records, classes: int, wagons: int, backwards: bool) -> bool:
    """Read one more cut. False if it may not come next, and then the reading is over."""
    for at in range(len(gaps)):
        gap = gaps[at]
        opens, closes = (gap.closes, gap.opens) if backwards else (gap.opens, gap.closes)
        if classes & closes and gap.owed > 0:
            return False
        if classes & opens:
            gap.owed = gap.wagons
        elif not classes & gap.named:
            gap.owed -= wagons
    return True
