"""What the page's script plays: numbers only. Cuts are counted in the order they are drawn."""

from typing import Any

from planner.domain.moves import Action
from planner.domain.replay import Replay
from planner.domain.track import End
from planner.reports.drawing.bindings import Bindings
from planner.reports.drawing.picture import INSETS
from planner.reports.drawing.polyline import Polyline
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.form import Form


def film(schematic: Schematic, replay: Replay, form: Form, bindings: Bindings) -> dict[str, Any]:
    """A step for the start, and one for each line of the switch list."""
    scene = Scene(schematic)
    yard, positions, rows = replay.yard, scene.positions, schematic.rows
    drawn = {cut: index for index, (cut, _, _) in enumerate(scene.cuts())}
    start = {
        "locomotive": schematic.locomotive,
        "insets": INSETS,
        "slot": schematic.slot,
        "rows": [row.y for row in rows.values()],
        "assembly": rows[yard.assembly].index,
        "sizes": [yard.cuts[cut].hundredths for cut in drawn],
        "stock": [[drawn[cut] for cut in positions.standing[row]] for row in rows],
        "stockAt": [round(scene.stock_at[row], 2) for row in rows],
        "carried": [drawn[cut] for cut in positions.carried],
    }
    ways: dict[Polyline, int] = {}
    steps: list[dict[str, Any]] = [{"trip": 0, **_motion(scene, ways)}]
    for moves in form.steps(replay.moves):
        depart, last = positions.leaving_from is not None, moves[-1]
        scene.make(moves)
        changes = {
            "take": len(last.cuts) * (last.action is Action.COUPLE),
            "leave": len(last.cuts) * (last.action is Action.UNCOUPLE),
            "depart": depart,
            "due": [drawn[cut] for cut in bindings.due(moves)],
        }
        made = {key: value for key, value in changes.items() if value}
        steps.append({"trip": last.trip, **_motion(scene, ways), **made})
    ends = {step["trip"]: number for number, step in enumerate(steps)}
    if form is Form.SHORT and bindings.is_free:
        ends = {visit: visit for visit in sorted(train.visits for train in replay.trains)}
    corners = [[(round(x, 2), round(y, 2)) for x, y in way] for way in ways]
    return {**start, "ways": corners, "steps": steps, "stops": list(ends.values())}


def _motion(scene: Scene, ways: dict[Polyline, int]) -> dict[str, Any]:
    """`row` is the siding of the visit, and `at` where its stock stands on the arrival."""
    legs = [
        (ways.setdefault(leg.way, len(ways)), round(leg.start, 2), round(leg.end, 2))
        for leg in scene.legs
    ]
    motion = {"legs": legs, "row": scene.schematic.rows[scene.track].index}
    side = {"far": True} if scene.side is End.FAR else {}
    return {**motion, "at": round(scene.arrived_at, 2), **side}
