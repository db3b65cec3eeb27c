"""One self-contained page: the replay on a screen, and the switch list on paper."""

import base64
import hashlib
import math

from planner.domain.language import printable
from planner.reports.chart import chart
from planner.reports.drawing import legend
from planner.reports.drawing.bindings import Bindings
from planner.reports.drawing.picture import Picture
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.film import film_from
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
    clock, period, numbers = listing.clock, listing.period, listing.numbers

    def start() -> Picture:
        scene = Scene(schematic, clock.timing)
        if period:
            scene.skip_to(numbers.start, period.start)
        return Picture(scene, bindings, say, clock=clock)

    moves = [move for move in replay.moves if move.visit in numbers]
    until = (period.end if period else math.inf) if replay.yard.has_events else None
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
        picture=start(),
        chart=chart(replay, clock, say, period=period) if replay.yard.needs_a_day else None,
        train_keys=legend.train_keys(bindings, say),
        other_keys=legend.other_keys(bindings, say),
        film=film_from(start(), listing.form, moves, until),
        step=step,
        leap=above_visit if bindings.is_free else "trip",
        finish=say("page.end" if bindings.is_free else "page.finish"),
        style=asset("station.css") + asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    ).encode()
