"""What the page's script plays. Cuts are counted in the order they are drawn."""

from collections.abc import Iterable, Sequence
from typing import Any

from planner.domain.moves import Action, Move
from planner.domain.replay import Replay
from planner.domain.track import End
from planner.reports.drawing.bindings import Bindings
from planner.reports.drawing.picture import INSETS, Picture
from planner.reports.drawing.polyline import Polyline
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.form import Form


def film(schematic: Schematic, replay: Replay, form: Form, bindings: Bindings) -> dict[str, Any]:
    """A step for the start, and one for each line of the switch list."""
    return film_from(Picture(Scene(schematic), bindings, bindings.say), form, replay.moves)


def film_from(
    picture: Picture, form: Form, moves: Sequence[Move], until: float | None = None
) -> dict[str, Any]:
    """It moves the picture's scene on. One more step shows what happens `until` that minute."""
    scene, schematic, bindings = picture.scene, picture.schematic, picture.bindings
    replay = schematic.replay
    assert replay is not None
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
    first = _day(picture, drawn, dict.fromkeys(cut for cut in scene.stages if cut in drawn))
    steps: list[dict[str, Any]] = [{"trip": 0, **_motion(scene, ways), **first}]
    for step in form.steps(moves):
        depart, last = positions.leaving_from is not None, step[-1]
        scene.make(step)
        changes = {
            "take": len(last.cuts) * (last.action is Action.COUPLE),
            "leave": len(last.cuts) * (last.action is Action.UNCOUPLE),
            "depart": depart,
            "due": [drawn[cut] for cut in bindings.due(step)],
        }
        made = {key: value for key, value in changes.items() if value}
        steps.append({"trip": last.trip, **_motion(scene, ways), **made, **_day(picture, drawn)})
    if until is not None:
        scene.wait(until)
        steps.append({"trip": steps[-1]["trip"], **_motion(scene, ways), **_day(picture, drawn)})
    ends = {step["trip"]: number for number, step in enumerate(steps)}
    if form is Form.SHORT and bindings.is_free:
        before = moves[0].visit - 1 if moves else 0
        ready = sorted(train.visits - before for train in replay.trains)
        ends = {step: step for step in ready if 0 <= step < len(steps)}
    corners = [[(round(x, 2), round(y, 2)) for x, y in way] for way in ways]
    return {**start, "ways": corners, "steps": steps, "stops": list(ends.values())}


def _day(
    picture: Picture, drawn: dict[str, int], cuts: Iterable[str] | None = None
) -> dict[str, Any]:
    """The stock that trains have brought or taken, the cuts at a new stage, and the events."""
    scene, rows = picture.scene, picture.schematic.rows
    changes = scene.changes if cuts is None else []
    found = [
        (rows[own.track].index, [drawn[cut] for cut in own.standing], round(at, 2))
        for own in changes
        if own.standing is not None
        for at in [scene.parked(own.track, sum(scene.span[cut] for cut in own.standing))]
    ]
    names = dict.fromkeys(cuts or (cut.id for own in changes for cut, _ in own.cuts))
    parts = {
        "found": found,
        "served": [(drawn[cut], scene.stages[cut], picture.signs(cut)) for cut in sorted(names)],
        "kept": {rows[track].index: picture.kept(track) for track in scene.kept},
    }
    return {key: value for key, value in parts.items() if value}


def _motion(scene: Scene, ways: dict[Polyline, int]) -> dict[str, Any]:
    """`row` is the siding of the visit, and `at` where its stock stands on the arrival."""
    legs = [
        (ways.setdefault(leg.way, len(ways)), round(leg.start, 2), round(leg.end, 2))
        for leg in scene.legs
    ]
    motion = {"legs": legs, "row": scene.schematic.rows[scene.track].index}
    side = {"far": True} if scene.side is End.FAR else {}
    return {**motion, "at": round(scene.arrived_at, 2), **side}
