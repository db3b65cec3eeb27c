"""Names for the tracks, from their tags where they have any."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator, Mapping
from itertools import count

from planner.domain.spelling import look
from planner.formats.osm.extract import Way
from planner.formats.osm.tree import Branch
from planner.formats.tables.names import unused

_MOST_BEARERS = 2


def name_branches(
    branches: list[Branch], sidings: Container[Branch], defaults: Mapping[Branch, str]
) -> dict[Branch, str]:
    """Where a tag covers several tracks, a siding has the first claim.

    A branch with no tag takes its name from `defaults`, or else gets a number.
    """
    labels = {branch: _longest(branch, lambda way: way.label) for branch in branches}
    bearers = Counter(labels.values())
    names: dict[Branch, str] = {}
    taken: set[str] = set()
    for branch in sorted(branches, key=lambda branch: (branch not in sidings, -branch.metres)):
        # A label that many tracks bear is that of the line or the yard.
        label = labels[branch] if bearers[labels[branch]] <= _MOST_BEARERS else None
        if name := _longest(branch, lambda way: way.track_ref) or label:
            names[branch] = unused(name, taken)
    for branch, name in defaults.items():
        if branch not in names:
            names[branch] = unused(name, taken)
    for_sidings, for_leads = _free_names("S", taken), _free_names("L", taken)
    return {
        branch: names.get(branch) or next(for_sidings if branch in sidings else for_leads)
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
