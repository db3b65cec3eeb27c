"""What the page's script plays: numbers only. Cuts are counted in the order they are drawn."""

from typing import Any

from planner.domain.moves import Action
from planner.domain.replay import Replay
from planner.reports.drawing.bindings import Bindings
from planner.reports.drawing.picture import INSETS
from planner.reports.drawing.scene import Scene
from planner.reports.form import Form


def film(replay: Replay, form: Form, bindings: Bindings) -> dict[str, Any]:
    """A step for the start, and one for each line of the switch list."""
    yard, scene = replay.yard, Scene(replay.yard, replay)
    schematic, positions = scene.schematic, scene.positions
    drawn = {cut: index for index, (cut, _, _) in enumerate(scene.cuts())}
    start = {
        "locomotive": schematic.locomotive,
        "insets": INSETS,
        "slot": schematic.slot,
        "ways": [row.way for row in schematic.rows.values()],
        "assembly": schematic.rows[yard.assembly].index,
        "sizes": [yard.cuts[cut].hundredths for cut in drawn],
        "stock": [[drawn[cut] for cut in positions.standing[row]] for row in schematic.rows],
        "carried": [drawn[cut] for cut in positions.carried],
    }
    steps: list[dict[str, Any]] = [{"trip": 0, "legs": _legs(scene)}]
    for moves in form.steps(replay.moves):
        depart, last = positions.train_is_leaving, moves[-1]
        scene.make(moves)
        changes = {
            "take": len(last.cuts) * (last.action is Action.COUPLE),
            "leave": len(last.cuts) * (last.action is Action.UNCOUPLE),
            "depart": depart,
            "due": [drawn[cut] for cut in bindings.due(moves)],
        }
        made = {key: value for key, value in changes.items() if value}
        steps.append({"trip": last.trip, "legs": _legs(scene), **made})
    ends = {step["trip"]: number for number, step in enumerate(steps)}
    if form is Form.SHORT and bindings.is_free:
        ends = {visit: visit for visit in sorted(train.visits for train in replay.trains)}
    return {**start, "steps": steps, "stops": list(ends.values())}


def _legs(scene: Scene) -> list[tuple[int, float, float]]:
    rows = scene.schematic.rows
    return [(rows[leg.track].index, round(leg.start, 2), round(leg.end, 2)) for leg in scene.legs]
