"""One self-contained page: the replay on a screen, and the switch list on paper."""

import base64
import hashlib

from planner.domain.language import printable
from planner.reports.drawing import legend
from planner.reports.drawing.bindings import Bindings
from planner.reports.drawing.picture import Picture
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.film import film
from planner.reports.summary.saving import figures
from planner.reports.summary.verdict import bound_text, objective_text, status_text
from planner.reports.switch_list.listing import SwitchList
from planner.reports.templating import asset, render


def as_page(listing: SwitchList) -> bytes:
    say, result, replay = listing.say, listing.result, listing.replay
    bindings = Bindings(replay.yard, replay, say)
    step = "visit" if listing.is_short else "move"
    above_visit = "train" if listing.is_short else "visit"
    schematic = Schematic(replay.yard, replay)
    script = asset("stage.js") + asset("replay.js")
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
        picture=Picture(Scene(schematic), bindings, say),
        train_keys=legend.train_keys(bindings, say),
        other_keys=legend.other_keys(bindings, say),
        film=film(schematic, replay, listing.form, bindings),
        step=step,
        leap=above_visit if bindings.is_free else "trip",
        finish=say("page.end" if bindings.is_free else "page.finish"),
        style=asset("station.css") + asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    ).encode()
