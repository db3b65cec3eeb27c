"""The yard at any step of a plan, as SVG."""

import datetime
from collections.abc import Sequence

from planner.domain import values
from planner.domain.language import Language, load_language
from planner.domain.moves import Move
from planner.domain.plan import AnyPlan
from planner.domain.replay import Replay, replay
from planner.domain.result import Result
from planner.domain.values import shown
from planner.domain.yard import Yard, require_yard
from planner.errors import InputError
from planner.formats.files import PathLike, write_file
from planner.formats.suffixes import refuse_misnamed
from planner.reports.chart import chart as chart_of
from planner.reports.drawing.bindings import Bindings
from planner.reports.drawing.legend import flowed
from planner.reports.drawing.lettering import clipped
from planner.reports.drawing.picture import Picture
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import MARGIN, Schematic
from planner.reports.form import Form, chosen_form
from planner.reports.switch_list.clock import Clock
from planner.reports.switch_list.detailed import order_text
from planner.reports.switch_list.visits import visit_text
from planner.reports.templating import asset, render


def draw(
    yard: Yard,
    plan: AnyPlan | Result | None = None,
    *,
    step: int = 0,
    form: str | None = None,
    chart: bool = False,
    between: str | None = None,
    date: str | datetime.date | None = None,
    lang: str = "en",
    path: PathLike | None = None,
) -> str:
    """The yard as SVG text, after line number `step` of the switch list of a plan or a result.

    That is a visit in the `short` form and a move in the `detailed` one, as in `write_report`.
    Step 0 is the start and -1 the end. The picture is also saved if `path` is given.

    With `chart`, it is the day's chart of the whole plan, or of a shift `between` two times such
    as `20:00-08:00`. Its heading has the `date`, or today's.
    """
    require_yard(yard, "draw")
    if path is not None:
        refuse_misnamed(path, [".svg"], "a picture is drawn as SVG; end the name in .svg")
    say = load_language(lang)
    plan, timing = (plan.plan, plan.timing) if isinstance(plan, Result) else (plan, None)
    replayed = None if plan is None else replay(yard, plan, timing=timing)
    if not chart:
        if between is not None:
            raise InputError("between is for a chart; a picture of the station takes a step")
        svg = _station(yard, replayed, step, chosen_form(form, plan), say)
    elif replayed is None or step:
        raise InputError("a chart shows a whole plan; give it a result with a plan, and no step")
    else:
        clock = Clock.for_yard(yard, None, replayed.timing).dated(date)
        svg = chart_of(replayed, clock, say, period=clock.period(between))
    if path is not None:
        write_file(path, svg)
    return svg


def _station(yard: Yard, replayed: Replay | None, step: int, form: Form, say: Language) -> str:
    steps = form.steps(replayed.moves if replayed else ())
    made = steps[: _counted(step, len(steps))]
    scene = Scene(Schematic(yard, replayed))
    for moves in made:
        scene.make(moves)
    caption = _caption(replayed, form, made, say) if replayed else ""
    if replayed and yard.has_events and step == -1:
        scene.wait()
        caption = say("event.end")
    picture = Picture(scene, Bindings(yard, replayed, say), say, made[-1] if made else ())
    return standalone(picture, caption)


def standalone(picture: Picture, caption: str, notes: Sequence[str] = ()) -> str:
    """A picture with its own styles, background and legend, and lines of text beneath."""
    room = picture.width - 2 * MARGIN
    return render(
        "standalone.svg",
        picture=picture,
        say=picture.say,
        legend=list(flowed(picture.bindings, picture.say, picture.width)),
        style=asset("station.css"),
        caption=clipped(caption, 14, room),
        # Notes are not bold, so they take the room of smaller letters.
        notes=[clipped(note, 11, room) for note in notes],
    )


def _counted(step: int, total: int) -> int:
    step = values.plain_number(step)
    if type(step) is not int or not -total - 1 <= step <= total:
        allowed = f"from 0 to {total}, or -1 for the end" if total else "0, as there are no moves"
        raise InputError(f"the step must be {allowed}, not {shown(step)}")
    return step % (total + 1)


def _caption(replayed: Replay, form: Form, made: Sequence[Sequence[Move]], say: Language) -> str:
    if not made:
        return say("picture.start")
    if form is Form.SHORT:
        order = visit_text(replayed.yard, replayed.visits[len(made) - 1], say)
        return say("picture.visit", number=len(made), total=len(replayed.visits), order=order)
    [move] = made[-1]
    order = f"{say(f'action.{move.action}')} {order_text(replayed, move, say)}"
    return say("picture.move", number=len(made), total=len(replayed.moves), order=order)
