"""The trade-off between the three criteria."""

from collections.abc import Callable

from planner.backends.registry import load_backend
from planner.domain.language import load_language
from planner.domain.yard import Yard, require_yard
from planner.errors import UnsupportedError
from planner.solving.front.zone_search import Front, ZoneSearch
from planner.solving.settings import DEFAULT_TIME_LIMIT, Settings


def pareto_front(
    yard: Yard,
    backend: str = "auto",
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    lang: str = "en",
    on_progress: Callable[[int, float], object] | None = None,
) -> Front:
    """Find a plan for every cost that no plan beats in one criterion without losing in another.

    The options are those of `solve`; the time limit is for the whole front. `on_progress` gets
    the number of costs so far and the seconds used. Ctrl-C returns what has been found.
    """
    require_yard(yard, "pareto_front")
    if yard.needs_free_working:
        raise UnsupportedError(
            f"the front is for trips, and this yard needs free working: {yard.needs_free_working}"
        )
    settings = Settings(time_limit, workers, seed)
    say = load_language(lang)
    name, solver = load_backend(backend)
    if not (solver.abilities.caps and solver.abilities.proves):
        raise UnsupportedError(
            f"{name} cannot prove a plan best under caps, as the front needs; use search or cpsat"
        )
    # Each zone gets an instance of its own; this one keeps the compile off the clock.
    solver.prepare()
    return ZoneSearch(yard, name, settings, say, on_progress).front()
