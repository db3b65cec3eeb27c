"""The schematic of the reports, with its legend and the film that moves it."""

from fractions import Fraction

from planner.app.shift import Shift
from planner.app.views import Json
from planner.domain.clock import Slot
from planner.domain.event_rules import Occupation
from planner.domain.language import Language
from planner.domain.yard import Yard
from planner.reports.drawing import legend
from planner.reports.drawing.bindings import Bindings
from planner.reports.drawing.happenings import Stage
from planner.reports.drawing.picture import Picture
from planner.reports.drawing.room import Room
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.film import film
from planner.reports.form import Form
from planner.reports.templating import render


def plays_to_present(shift: Shift) -> bool:
    """Whether the plan's film can show the present. It shows events only as they are planned."""
    return bool(shift.plan and not (shift.plan.yard.has_events or shift.facts.has_events))


def picture_view(shift: Shift, say: Language, *, of_plan: bool = False) -> Json:
    """That of a plan shows its start, and has its film."""
    plan = shift.plan if of_plan or plays_to_present(shift) else None
    yard, replay = (plan.yard, plan.replay) if plan else (shift.standing, None)
    schematic = Schematic(yard, replay, None if replay else _steady_room(shift))
    bindings = Bindings(yard, replay, say)
    scene = Scene(schematic)
    for track, own in () if plan else shift.facts.under_way.items():
        event, until = own.event(track), Fraction(own.until - shift.facts.now)
        scene.kept[track] = Slot(Occupation(event, own.cuts, until), Fraction(), until, None)
        scene.stages |= dict.fromkeys(event.cuts, Stage.IN_OPERATION)
    keys = (*legend.train_keys(bindings, say), *legend.other_keys(bindings, say))
    return {
        "svg": render("station.svg", picture=Picture(scene, bindings, say)),
        "width": schematic.width,
        "height": schematic.height,
        # The picture's own attributes show a control character by its code.
        "cuts": [cut for cut, _, _ in scene.cuts()],
        "sidings": list(schematic.rows),
        "legend": [{"style": key.style, "text": key.text} for key in keys],
        "film": replay and film(schematic, replay, Form.SHORT, bindings),
    }


def _steady_room(shift: Shift) -> Room:
    """With room for the list that the crew holds, the tracks stay in place from tick to tick."""
    room, earlier = Room(shift.standing, None), shift.listed
    if earlier is not None and _shape(earlier.yard) == _shape(shift.present):
        for line, slots in Room(earlier.yard, earlier.replay).strings.items():
            room.strings[line] = max(slots, room.strings.get(line, 0))
    return room


def _shape(yard: Yard) -> object:
    return [(own.id, own.parents, yard.station.is_siding(own.id)) for own in yard.tracks]
