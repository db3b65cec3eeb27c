"""One self-contained page: the replay on a screen, and the switch list on paper."""

import base64
import hashlib
from collections.abc import Sequence
from typing import Any

from planner.domain.moves import Action, Move
from planner.reports.drawing import legend
from planner.reports.drawing.picture import INSETS, Picture
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.language import printable
from planner.reports.summary.saving import figures
from planner.reports.summary.verdict import bound_text, objective_text, status_text
from planner.reports.switch_list.listing import SwitchList
from planner.reports.templating import asset, render


def as_page(listing: SwitchList) -> bytes:
    say, result, replay = listing.say, listing.result, listing.replay
    schematic = Schematic(replay.yard, replay.moves)
    script = asset("replay.js")
    return render(
        "page.html",
        say=say,
        listing=listing,
        status=status_text(result, say),
        reason=printable(result.reason or ""),
        bound=bound_text(result, say),
        objective=objective_text(result.objective, say),
        work=[say.count("trains", len(replay.trains)), say.count("visits", len(replay.visits))],
        figures=figures(replay.cost, listing.baseline, say),
        picture=Picture(Scene(schematic), say),
        train_keys=legend.train_keys(replay.yard, say),
        other_keys=legend.other_keys(replay.yard, say),
        film=_film(Scene(schematic, replay.trains), replay.moves),
        style=asset("station.css") + asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    ).encode()


def _film(scene: Scene, moves: Sequence[Move]) -> dict[str, Any]:
    """What the script plays: numbers only. Cuts are counted in the order they are drawn."""
    schematic = scene.schematic
    drawn = {cut: index for index, (cut, _, _) in enumerate(scene.cuts())}
    film = {
        "locomotive": schematic.locomotive,
        "insets": INSETS,
        "slot": schematic.slot,
        "ways": [row.way for row in schematic.rows.values()],
        "assembly": schematic.rows[schematic.yard.assembly].index,
        "sizes": [schematic.yard.cuts[cut].hundredths for cut in drawn],
        "stock": [[drawn[cut] for cut in scene.positions.standing[row]] for row in schematic.rows],
    }
    steps = [{"trip": 0, "legs": _legs(scene)}]
    for move in moves:
        assembled = len(scene.positions.standing[schematic.yard.assembly])
        scene.make(move)
        changes = {
            "take": len(move.cuts) * (move.action is Action.COUPLE),
            "leave": len(move.cuts) * (move.action is Action.UNCOUPLE),
            "depart": len(scene.positions.standing[schematic.yard.assembly]) < assembled,
        }
        made = {key: value for key, value in changes.items() if value}
        steps.append({"trip": move.trip, "legs": _legs(scene), **made})
    return {**film, "steps": steps}


def _legs(scene: Scene) -> list[tuple[int, float, float]]:
    rows = scene.schematic.rows
    return [(rows[leg.track].index, round(leg.start, 2), round(leg.end, 2)) for leg in scene.legs]
