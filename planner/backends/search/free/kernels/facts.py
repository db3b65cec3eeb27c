"""The tables that the bounds read, and count in."""

from typing import NamedTuple

from planner.backends.search.jit import Integers, Records, record

ANY = -2

KIN = record("firm", "leaves", "first_turn", "last_turn", "before", "after", "opens", "ends")
"""By sort. All cuts of a `firm` group go into trains, and it `leaves` if they all leave. Its turns
number its blocks among those that leave. `before` and `after` are the neighbouring blocks' groups,
or ANY. It `opens` a train on these `tracks` of the job. `ends` has a bit for each siding where it
may end; sidings may share a bit."""

TALLY = record("runs", "longest", "entries", "stacks", "blocks", "wagons", "firm")
"""By group: its runs, the wagons of the longest, those that stand on the right neighbour, and the
bits of its stacks; and what the trains still ask of it."""

BRANCH = record("metres", "parent", "needed", "leaving", "here")
"""A stretch of track, seen from the assembly track. Beyond it are so many tracks that must be
visited, so many slots that must leave, and perhaps the locomotive."""


class Facts(NamedTuple):
    kin: Records
    tallies: Records
    branches: Records
    branch_of: Integers
    """By track. The assembly track has the first branch, which has no length."""
