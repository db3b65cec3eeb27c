"""The colour of each train, and the legend that explains a picture."""

from collections.abc import Iterator

from attrs import frozen

from planner.domain.yard import Yard
from planner.reports.drawing.lettering import clipped, text_width
from planner.reports.drawing.schematic import MARGIN, WIDTH
from planner.reports.language import Language

# As many as `templates/station.css` has.
_COLOURS = 7


@frozen
class Livery:
    """Colours repeat, so a train is pale until the trip after its colour's last use."""

    train: str
    style: str
    trips: range
    bright_from: int


@frozen
class Key:
    """An entry of the legend."""

    style: str
    text: str


def liveries(yard: Yard) -> list[Livery]:
    """One for each train that has cuts."""
    given: list[Livery] = []
    for index, train in enumerate(train for train in yard.trains if train.cuts):
        first = given[-1].trips.stop if given else 1
        bright_from = given[-_COLOURS].trips.stop if index >= _COLOURS else 0
        trips = range(first, first + len(train.cuts))
        given.append(Livery(train.id, f"colour-{index % _COLOURS}", trips, bright_from))
    return given


def train_keys(yard: Yard, say: Language) -> Iterator[Key]:
    for livery in liveries(yard):
        kind = "picture.train" if len(livery.trips) > 1 else "picture.train_of_one"
        name, first, last = clipped(livery.train, 1, 20), livery.trips[0], livery.trips[-1]
        yield Key(livery.style, say(kind, train=name, first=first, last=last))


def other_keys(yard: Yard, say: Language) -> Iterator[Key]:
    if len(liveries(yard)) > _COLOURS:
        yield Key("colour-0 later", say("picture.later"))
    yield Key("staying", say("picture.staying"))
    yield Key("assembly", say("picture.assembly"))
    if any(siding.closed for siding in yard.station.sidings):
        yield Key("closed", say("picture.closed"))


def flowed(yard: Yard, say: Language) -> Iterator[tuple[Key, float, int]]:
    """Every key with its place in a picture: the distance from the left, and the line."""
    x, line = float(MARGIN), 0
    for key in (*train_keys(yard, say), *other_keys(yard, say)):
        width = text_width(key.text, 12) + 38
        if x + width > WIDTH and x > MARGIN:
            x, line = MARGIN, line + 1
        yield key, x, line
        x += width
