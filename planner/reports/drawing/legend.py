"""The legend that explains a picture."""

from collections.abc import Iterator

from attrs import frozen

from planner.domain.language import Language
from planner.domain.yard import Yard
from planner.reports.drawing.bindings import COLOURS, Bindings, Livery
from planner.reports.drawing.happenings import Stage
from planner.reports.drawing.lettering import clipped, text_width
from planner.reports.drawing.schematic import MARGIN

_SIGNS = "◆▲●■▼★"


@frozen
class Key:
    """An entry of the legend."""

    style: str
    text: str


def train_keys(bindings: Bindings, say: Language) -> Iterator[Key]:
    for livery in bindings.liveries:
        kind = "picture.groups" if bindings.is_free else "picture.train"
        kind += "" if len(livery.numbers) > 1 else "_of_one"
        first, last = livery.numbers[0], livery.numbers[-1]
        yield Key(livery.style, say(kind, train=_named(livery, say), first=first, last=last))


def class_signs(yard: Yard) -> dict[str, str]:
    """The sign on a wagon of each class. If there are many classes, the last ones share one."""
    carried = {word for cut in yard.cuts.values() for word in cut.classes}
    carried.update(*(own.becomes.classes or () for own in yard.operations if own.becomes))
    ruled = [rule.class_ for rule in yard.apart if rule.class_ in carried]
    words = dict.fromkeys([*ruled, *sorted(carried)])
    return {word: _SIGNS[min(index, len(_SIGNS) - 1)] for index, word in enumerate(words)}


def other_keys(bindings: Bindings, say: Language) -> Iterator[Key]:
    if len(bindings.liveries) > COLOURS:
        yield Key("colour-0 later", say("picture.later"))
    lettered = {kind: tag for kind, tag in bindings.kinds.items() if kind != tag}
    for kind, tag in lettered.items():
        yield Key("by-kind", say("picture.kind", tag=tag, kind=clipped(kind, 1, 20)))
    if bindings.kinds and not lettered:
        yield Key("by-kind", say("picture.kinds"))
    if bindings.has_deliveries:
        yield Key("delivery", say("picture.delivery"))
    for siding, tag in bindings.siding_tags.items():
        yield Key("delivery", say("picture.tagged", tag=tag, track=clipped(siding, 1, 24)))
    if any(cut.fixed for cut in bindings.yard.cuts.values()):
        yield Key("fixed", say("picture.fixed"))
    signs = class_signs(bindings.yard)
    for sign in dict.fromkeys(signs.values()):
        names = clipped(", ".join(word for word in signs if signs[word] == sign), 1, 40)
        yield Key("classed", say("picture.classed", sign=sign, names=names))
    if bindings.yard.operations:
        yield from (Key(stage, say(f"event.stage.{stage}")) for stage in Stage if stage)
    yield Key("staying", say("picture.staying"))
    yield Key("assembly", say("picture.assembly"))
    if any(siding.closed for siding in bindings.yard.station.sidings):
        yield Key("closed", say("picture.closed"))
    if any(siding.reserved for siding in bindings.yard.station.sidings):
        yield Key("reserved", say("picture.reserved"))


def flowed(bindings: Bindings, say: Language, room: float) -> Iterator[tuple[Key, float, int]]:
    """Every key with its place in a picture: the distance from the left, and the line."""
    x, line = float(MARGIN), 0
    for key in (*train_keys(bindings, say), *other_keys(bindings, say)):
        width = text_width(key.text, 12, bold=False) + 38
        if x + width > room and x > MARGIN:
            x, line = MARGIN, line + 1
        yield key, x, line
        x += width


def _named(livery: Livery, say: Language) -> str:
    name = clipped(livery.train.id, 1, 20)
    if livery.train.track is None:
        return name
    tracks = [livery.made_up.track] if livery.made_up else livery.train.tracks
    return say("picture.stays_on", train=name, track=clipped(" / ".join(tracks), 1, 12))
