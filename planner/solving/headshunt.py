"""With no pull limit, a plan may draw out more wagons than the entry track has room for."""

import logging
from itertools import accumulate

from planner.domain.plan import AnyPlan, visits_of
from planner.domain.values import shown, slots_text
from planner.domain.yard import Yard


def overlong_string(yard: Yard, plan: AnyPlan) -> int | None:
    """The longest string, in hundredths of a slot, if the entry track is too short for it."""
    if not yard.station.is_tree or yard.pull_limit is not None or not has_real_lengths(yard):
        return None
    if not yard.station.entry.length:
        return None
    size = {name: cut.hundredths for name, cut in yard.cuts.items()}
    changes = (
        sum(size[cut] for cut in visit.couple) - sum(size[cut] for cut in visit.uncouple)
        for visit in visits_of(plan, yard)
    )
    held = sum(cut.hundredths for cut in yard.locomotive.holding)
    longest = max(accumulate(changes, initial=held))
    return longest if longest * yard.slot_metres / 100 > yard.station.entry.length else None


def warn_of_long_string(yard: Yard, plan: AnyPlan) -> None:
    if longest := overlong_string(yard, plan):
        entry, metres = yard.station.entry, longest * yard.slot_metres / 100
        logging.getLogger("planner").warning(
            "the plan's longest string takes %s slots, or %.0f m at %g m a slot, but the entry "
            "track %s is %g m long; if there is no more room beyond it, set max_pull",
            slots_text(longest),
            metres,
            yard.slot_metres,
            shown(entry.id),
            entry.length,
        )


def has_real_lengths(yard: Yard) -> bool:
    """Puzzles and benchmarks give 0 or a token length, too short even for the wagons at rest."""
    needed = sum(cut.hundredths for cut in yard.cuts.values()) * yard.slot_metres / 100
    room = sum(track.length for track in yard.station.dead_ends)
    return room >= needed / 2
