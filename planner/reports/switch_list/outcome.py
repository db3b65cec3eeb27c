"""What a plan leaves behind: its trains, the wagons on the sidings, and which have moved."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from attrs import frozen

from planner.domain.blocks import OfKind
from planner.domain.language import Language
from planner.domain.replay import Replay
from planner.domain.stock import Cut, gross_tonnes
from planner.reports import wagons
from planner.reports.groups import Group, groups, in_turn
from planner.reports.marks import Printed, marks_of_wagon, numbered_marks
from planner.reports.switch_list.clock import Clock
from planner.reports.switch_list.notices import Notices
from planner.reports.switch_list.safety import has_weights, head_name, tonnes_text


@frozen
class Listed:
    """A cut as a line of a train's make-up or of a siding's stock."""

    cut: str
    wagons: int
    numbers: str
    marks: str


@frozen
class Wagon:
    """A wagon of a train. A cut whose wagons have no numbers is one entry, with several places."""

    place: str
    name: str
    note: str


@frozen
class Transfer:
    """A cut that ends on another track than it began. One that began in hand has no `origin`."""

    cut: str
    wagons: int
    numbers: tuple[str, ...]
    origin: str | None
    track: str


@frozen
class TrainPart:
    """`make_up` reads from the far end cut by cut, and `wagons` wagon by wagon.

    `head` names the end that its locomotive takes, if separation rules count from there.
    """

    id: str
    heading: str
    ready: str
    make_up: tuple[Listed, ...]
    wagons: tuple[Wagon, ...]
    count: int
    tonnes: float | None
    metres: int
    head: str


@frozen
class SidingPart:
    """`cuts` read from the near end, and `run` says the same in brief."""

    id: str
    heading: str
    used: float
    capacity: float
    cuts: tuple[Listed, ...]
    run: str


def trains(
    replay: Replay, clock: Clock, say: Language, printed: Printed, by_wagon: Printed
) -> Iterator[TrainPart]:
    """`printed` are the marks of `make_up`, and `by_wagon` those of `wagons`."""
    yard, notices = replay.yard, Notices(replay, clock, say)
    for train, made_up in in_turn(yard, replay.trains):
        assert made_up is not None
        cuts = [replay.cuts[cut] for cut in made_up.cuts]
        ready = notices.ready_at(made_up)
        count, tonnes = sum(cut.count for cut in cuts), gross_tonnes(cuts)
        metres = round(sum(cut.hundredths for cut in cuts) * yard.slot_metres / 100)
        facts = [say.count("wagons", count)]
        if tonnes:
            facts.append(say("list.gross", weight=tonnes_text(tonnes, say)))
        if yard.apart or has_weights(yard):
            facts.append(say.count("distance", metres, "amount"))
        kind = "list.made_up" if train.leaves_in_turn else "list.made_up_on"
        heading = say(
            kind, train=train.id, wagons=", ".join(facts), time=ready, track=made_up.track
        )
        head = head_name(yard, train, made_up.track, say)
        yield TrainPart(
            train.id,
            say("list.head", heading=heading, end=head) if head else heading,
            ready,
            tuple(_listed(cut, cut.numbers[::-1], printed) for cut in cuts),
            tuple(_wagons(replay.cuts, groups(yard, train, made_up), say, by_wagon)),
            count,
            tonnes,
            metres,
            head,
        )


def sidings(
    replay: Replay,
    say: Language,
    printed: Printed,
    end: Mapping[str, Sequence[Cut]] | None = None,
) -> Iterator[SidingPart]:
    """As the plan leaves them, or at another `end`, when the assembly track may be in use too."""
    station, standing = replay.yard.station, end or replay.end
    for siding in station.dead_ends if end else station.sidings:
        cuts = standing[siding.id]
        used, capacity = sum(cut.hundredths for cut in cuts) / 100, siding.capacity or 0
        yield SidingPart(
            siding.id,
            say(
                "list.siding", track=siding.id, used=say.number(used), capacity=say.number(capacity)
            ),
            used,
            capacity,
            tuple(_listed(cut, cut.numbers, printed) for cut in cuts),
            wagons.run(cuts, say) if cuts else say("list.empty"),
        )


def transfers(replay: Replay) -> Iterator[Transfer]:
    """By the track on which they end, from its near end. Trains that leave are on no track."""
    yard = replay.yard
    origins = {cut.id: track for track, cuts in yard.stock.items() for cut in cuts}
    received = {event.receive: event.on for event in replay.events}
    origins |= {cut.id: received[own.id] for own in yard.arrivals for cut in own.cuts}
    for track, cuts in replay.end.items():
        for cut in (cut for cut in cuts if origins.get(cut.id) != track):
            yield Transfer(cut.id, cut.count, cut.numbers, origins.get(cut.id), track)


def transfer_lines(moved: Iterable[Transfer], say: Language) -> Iterator[tuple[str, str]]:
    """From where to where, and every wagon that goes that way."""
    ways: dict[tuple[str | None, str], list[str]] = {}
    for own in moved:
        names = own.numbers or [_unnumbered(own.cut, own.wagons, say)]
        ways.setdefault((own.origin, own.track), []).extend(names)
    for (origin, track), listed in ways.items():
        yield f"{say('list.from_hand') if origin is None else origin} → {track}", ", ".join(listed)


def _listed(cut: Cut, numbers: tuple[str, ...], printed: Printed) -> Listed:
    marks = "; ".join(filter(None, (*cut.classes, numbered_marks([cut], printed))))
    return Listed(cut.id, cut.count, ", ".join(numbers), marks)


def _wagons(
    cuts: Mapping[str, Cut], blocks: Iterator[Group], say: Language, printed: Printed
) -> Iterator[Wagon]:
    place = 1
    for group in blocks:
        kind = [group.block.kind] if isinstance(group.block, OfKind) else []
        for cut in (cuts[name] for name in group.cuts):
            for own, number in enumerate(cut.numbers[::-1], start=place):
                note = "; ".join([*kind, *cut.classes, *marks_of_wagon(cut, number, printed)])
                yield Wagon(str(own), number, note)
                # A kind with conditions is too long to repeat.
                kind = [name for name in kind if not name.endswith(")")]
            if not cut.numbers:
                places = f"{place}–{place + cut.count - 1}" if cut.count > 1 else str(place)
                yield Wagon(
                    places, _unnumbered(cut.id, cut.count, say), "; ".join([*kind, *cut.classes])
                )
            place += cut.count


def _unnumbered(cut: str, count: int, say: Language) -> str:
    name = say("parting.cut", name=cut)
    return f"{name} ({say.count('wagons', count)})" if count > 1 else name
