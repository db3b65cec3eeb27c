from planner.cli.console import say
from planner.errors import BackendError


def command() -> None:
    """List the backends, and whether each can run here."""
    from planner.backends.registry import AUTO, listings

    known = listings()
    width = max(map(len, known))
    say(f"{'auto':<{width}}  the best choice for the yard: {AUTO}")
    for name, listing in known.items():
        say(f"{name:<{width}}  {listing.summary} ({' '.join(_state(name).split())})")


def _state(name: str) -> str:
    from planner.backends.registry import load_backend

    try:
        backend = load_backend(name)[1]
        gaps = {
            "no proofs": backend.abilities.proves,
            "no pull limit": backend.abilities.pull_limit,
            "no front": backend.abilities.caps,
        }
        lacks = (gap for gap, able in gaps.items() if not able)
        ways = f"working: {', '.join(backend.abilities.workings)}"
        return "; ".join([backend.version(), *lacks, ways])
    except BackendError as error:
        return f"not available: {error}"
    except Exception as error:
        # Another package's broken backend must not hide the rest.
        return f"not available: {error!r}"
