from planner.cli.console import say
from planner.errors import BackendError


def command() -> None:
    """List the backends, and whether each can run here."""
    from planner.backends.registry import AUTO, listings, load_backend

    known = listings()
    width = max(map(len, known))
    say(f"{'auto':<{width}}  the best choice for the yard: {AUTO}")
    for name, listing in known.items():
        try:
            backend = load_backend(name)[1]
            gaps = {
                "no proofs": backend.abilities.proves,
                "no pull limit": backend.abilities.pull_limit,
                "no front": backend.abilities.caps,
            }
            state = "; ".join([backend.version(), *(gap for gap, able in gaps.items() if not able)])
        except BackendError as error:
            state = f"not available: {error}"
        say(f"{name:<{width}}  {listing.summary} ({state})")
