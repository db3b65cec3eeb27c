"""What a notebook shows for a yard or a result."""

from planner.domain.display import Displayed
from planner.domain.language import Language, load_language
from planner.domain.plan import Plan, Trip
from planner.domain.replay import Replay, replay
from planner.domain.result import Result
from planner.domain.yard import Yard
from planner.reports.drawing.bindings import Bindings
from planner.reports.drawing.picture import Picture
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.drawing.svg import draw, standalone
from planner.reports.plain_text import hanging
from planner.reports.summary.terminal import drops_in_words
from planner.reports.summary.verdict import origin, verdict
from planner.reports.switch_list.visits import visit_text

_SHOWN = 12


def picture(item: Displayed) -> str | None:
    """SVG text. A result read from a file does not know its yard, and has no picture.

    The plan of a day is shown as its chart.
    """
    if isinstance(item, Yard):
        return draw(item)
    if not isinstance(item, Result) or item.yard is None:
        return None
    if item.yard.has_events and item.plan is not None:
        return draw(item.yard, item, chart=True)
    say = load_language("en")
    (_, status), *facts = *verdict(item, say), *origin(item, say)
    notes = [line for label, text in facts for line in hanging(f"{label}: ", text)]
    replayed = None if item.plan is None else replay(item.yard, item.plan)
    if replayed is not None:
        notes += _first_steps(replayed, say)
    start = Picture(Scene(Schematic(item.yard)), Bindings(item.yard, replayed, say), say)
    return standalone(start, status.capitalize(), notes)


def _first_steps(replayed: Replay, say: Language) -> list[str]:
    yard, plan = replayed.yard, replayed.plan
    if isinstance(plan, Plan):
        noun, total = "trips", len(plan.trips)
        lines = [_trip(yard, n, trip, say) for n, trip in enumerate(plan.trips[:_SHOWN], start=1)]
    else:
        noun, total = "visits", len(plan.visits)
        visits = enumerate(plan.visits[:_SHOWN], start=1)
        lines = [f"{number}. {visit_text(yard, visit, say)}" for number, visit in visits]
    if total > _SHOWN:
        lines.append(say("picture.more", trips=say.count(noun, total - _SHOWN)))
    return ["", *lines] if lines else []


def _trip(yard: Yard, number: int, trip: Trip, say: Language) -> str:
    heading = say("list.trip", number=number, cut=trip.target, track=trip.source)
    drops = "; ".join(drops_in_words(yard, trip, say))
    return f"{heading}. {say('short.aside')}: {drops}" if drops else heading
