"""The schematic of the reports, with its legend and the film that moves it."""

from planner.app.shift import Shift
from planner.app.views import Json
from planner.domain.language import Language
from planner.reports.drawing import legend
from planner.reports.drawing.bindings import Bindings
from planner.reports.drawing.picture import Picture
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.film import film
from planner.reports.form import Form
from planner.reports.templating import render


def picture_view(shift: Shift, say: Language) -> Json:
    """With a plan it shows the plan's start, and the page plays the film up to the present."""
    replay = shift.replay if shift.has_plan else None
    schematic, bindings = Schematic(shift.yard, replay), Bindings(shift.yard, replay, say)
    scene = Scene(schematic)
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
