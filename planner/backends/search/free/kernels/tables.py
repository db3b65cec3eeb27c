"""The tables that the lower bounds read, and those that they count in."""

from typing import NamedTuple

from planner.backends.search.jit import Integers, Records, record

ANY = -2
"""In place of a group, where there are several."""

CLASS_FACTS = record(
    "fully_used",  # 1 if every cut of its group goes into a train
    "leaves",  # 1 if, moreover, all those trains leave
    "first_turn",  # among the blocks that leave, the number of the first that takes its group
    "last_turn",  # and of the last
    "before",  # the group of the block on the far side of its block; or NONE, or ANY
    "after",  # the same on the near side
    "opens",  # the track set on which its group is the first block of a train
    "final",  # the track set on which it may end, or from which it may depart
    "handovers",  # its row of the handovers
    "siding_bits",  # a bit for each siding where it may end; several sidings may share a bit
)

GROUP_COUNTS = record(
    "fully_used",  # 1 if every cut of the group goes into a train; the others are counted by state
    "runs",  # its unbroken runs of cuts
    "longest",  # wagons in the longest run
    "in_place",  # runs that could start a block as they stand
    "stack_bits",  # a bit for each stack that has a cut of it
    "blocks",  # blocks that the remaining trains ask of it; neighbouring ones count as one
    "wagons",  # wagons that they ask of it
)

BRANCH = record(
    "metres",  # the length of this stretch of track
    "parent",  # the next branch towards the assembly track; the others are counted by state
    "needed",  # tracks beyond it that must be visited
    "leaving",  # the size of the cuts beyond it that must leave
    "here",  # 1 if the locomotive is beyond it
)


class BoundTables(NamedTuple):
    classes: Records
    groups: Records
    branches: Records
    branch_of: Integers
    """By track. The assembly track has the first branch, which has no length."""
    handovers: Integers
    """By row and end: the fewest that a cut needs once it is drawn out there."""
