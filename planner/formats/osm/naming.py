"""Names for the tracks, from their tags where they have any."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import count

from planner.formats.osm.extract import Way
from planner.formats.osm.tree import Branch
from planner.formats.tables.names import look, unused

_MOST_BEARERS = 2


def name_branches(branches: list[Branch]) -> dict[Branch, str]:
    """The first is the entry. Where a tag covers several tracks, a dead end has the first claim."""
    labels = {branch: _longest(branch, lambda way: way.label) for branch in branches}
    bearers = Counter(labels.values())
    names: dict[Branch, str] = {}
    taken: set[str] = set()
    for branch in sorted(branches, key=lambda branch: (bool(branch.children), -branch.metres)):
        # A label that many tracks bear is that of the line or the yard.
        label = labels[branch] if bearers[labels[branch]] <= _MOST_BEARERS else None
        if name := _longest(branch, lambda way: way.track_ref) or label:
            names[branch] = unused(name, taken)
    if branches[0] not in names:
        names[branches[0]] = unused("entry", taken)
    sidings, leads = _free_names("S", taken), _free_names("L", taken)
    return {
        branch: names.get(branch) or next(leads if branch.children else sidings)
        for branch in branches
    }


def _free_names(prefix: str, taken: set[str]) -> Iterator[str]:
    return (name for number in count(1) if look(name := f"{prefix}{number}") not in taken)


def _longest(branch: Branch, tag: Callable[[Way], str | None]) -> str | None:
    """The tag's value on the greatest length of the branch."""
    metres: dict[str, float] = defaultdict(float)
    for stretch in branch.stretches:
        for way, step in stretch.ways:
            if name := tag(way):
                metres[name] += step
    return max(metres, key=metres.__getitem__, default=None)
