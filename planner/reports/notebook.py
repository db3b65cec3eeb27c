"""What a notebook shows for a yard or a result."""

from planner.domain.result import Result
from planner.domain.yard import Yard
from planner.reports.drawing import draw, standalone
from planner.reports.language import Language, language
from planner.reports.picture import Picture
from planner.reports.scene import Scene
from planner.reports.schematic import Schematic
from planner.reports.summary import drops_in_words, hanging
from planner.reports.verdict import origin, verdict

_TRIPS_SHOWN = 12


def picture(item: Yard | Result) -> str | None:
    """SVG text. A result read from a file does not know its yard, and has no picture."""
    if isinstance(item, Yard):
        return draw(item)
    if item.yard is None:
        return None
    say = language("en")
    (_, status), *facts = *verdict(item, say), *origin(item, say)
    notes = [line for label, text in facts for line in hanging(f"{label}: ", text)]
    notes += _trips(item.yard, item, say)
    return standalone(Picture(Scene(Schematic(item.yard, ())), say), status.capitalize(), notes)


def _trips(yard: Yard, result: Result, say: Language) -> list[str]:
    trips = result.plan.trips if result.plan else ()
    lines = [""] if trips else []
    for number, trip in enumerate(trips[:_TRIPS_SHOWN], start=1):
        heading = say("list.trip", number=number, cut=trip.target, track=trip.source)
        drops = "; ".join(drops_in_words(yard, trip, say))
        lines.append(f"{heading}. {say('short.aside')}: {drops}" if drops else heading)
    if len(trips) > _TRIPS_SHOWN:
        lines.append(say("picture.more", trips=say.count("trips", len(trips) - _TRIPS_SHOWN)))
    return lines
