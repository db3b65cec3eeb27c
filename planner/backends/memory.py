"""Refuses a model that would exhaust memory, before it is built."""

import psutil

from planner.errors import UnsupportedError

_GIB = 2**30
MOST_BYTES = 6 * _GIB
"""On any machine: a container's share may be less than it sees, and no larger model gets solved."""


def require_memory(model: str, needed: int) -> None:
    """`needed` is the estimated peak, in bytes."""
    spare = min(MOST_BYTES, psutil.virtual_memory().available)
    if needed > spare:
        raise UnsupportedError(
            f"{model} of this yard would take about {needed / _GIB:,.1f} GiB of memory, "
            f"and may take {spare / _GIB:.1f}; use the search backend"
        )
