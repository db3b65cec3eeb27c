"""A yard's safety rules in plain words, for the import's notes and for the printed list."""

from collections.abc import Iterator

from planner.domain.language import Language
from planner.domain.yard import Yard


def rule_sentences(yard: Yard, say: Language) -> Iterator[str]:
    """The separation rules and the limits on weight, with no capital and no full stop."""
    yield from (say.of(rule.sentence) for rule in yard.apart)
    if yard.max_tonnes:
        yield say("job.max_tonnes", limit=say.number(yard.max_tonnes, 3))
    limited: dict[float, list[str]] = {}
    for track in yard.tracks:
        if track.max_tonnes:
            limited.setdefault(track.max_tonnes, []).append(track.id)
    for limit, names in limited.items():
        key = "job.tracks_tonnes" if names[1:] else "job.track_tonnes"
        yield say(key, names=", ".join(names), limit=say.number(limit, 3))
