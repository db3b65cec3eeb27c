"""What a notebook shows for a yard or a result."""

from planner.domain.display import Displayed
from planner.domain.plan import Plan
from planner.domain.result import Result
from planner.domain.yard import Yard
from planner.reports.drawing.picture import Picture
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.drawing.svg import draw, standalone
from planner.reports.language import Language, language
from planner.reports.plain_text import hanging
from planner.reports.summary.terminal import drops_in_words
from planner.reports.summary.verdict import origin, verdict

_TRIPS_SHOWN = 12


def picture(item: Displayed) -> str | None:
    """SVG text. A result read from a file does not know its yard, and has no picture."""
    if isinstance(item, Yard):
        return draw(item)
    if not isinstance(item, Result) or item.yard is None:
        return None
    say = language("en")
    (_, status), *facts = *verdict(item, say), *origin(item, say)
    notes = [line for label, text in facts for line in hanging(f"{label}: ", text)]
    notes += _trips(item.yard, item, say)
    return standalone(Picture(Scene(Schematic(item.yard, ())), say), status.capitalize(), notes)


def _trips(yard: Yard, result: Result, say: Language) -> list[str]:
    trips = result.plan.trips if isinstance(result.plan, Plan) else ()
    lines = [""] if trips else []
    for number, trip in enumerate(trips[:_TRIPS_SHOWN], start=1):
        heading = say("picture.trip", number=number, cut=trip.target, track=trip.source)
        drops = "; ".join(drops_in_words(yard, trip, say))
        lines.append(f"{heading}. {say('short.aside')}: {drops}" if drops else heading)
    if len(trips) > _TRIPS_SHOWN:
        lines.append(say("picture.more", trips=say.count("trips", len(trips) - _TRIPS_SHOWN)))
    return lines
